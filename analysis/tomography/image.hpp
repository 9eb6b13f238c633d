#pragma once

#include <cstddef>
#include <cstdint>
#include <variant>
#include <vector>

namespace twistbench {

// Columns run along x and rows run down. Pixel (0, 0) is the centre of the top-left pixel.
template <class Value>
struct Image {
  int width = 0;
  int height = 0;
  std::vector<Value> pixels;

  Image() = default;
  Image(int columns, int rows, Value fill = {})
      : width(columns), height(rows), pixels(static_cast<std::size_t>(columns) * rows, fill) {}

  // Keeps the storage, and whatever it holds, when the size is unchanged.
  void reshape(int columns, int rows) {
    width = columns;
    height = rows;
    pixels.resize(static_cast<std::size_t>(columns) * rows);
  }
  bool empty() const { return pixels.empty(); }
  Value* row(int y) { return pixels.data() + static_cast<std::size_t>(y) * width; }
  const Value* row(int y) const { return pixels.data() + static_cast<std::size_t>(y) * width; }
  Value& at(int x, int y) { return row(y)[x]; }
  const Value& at(int x, int y) const { return row(y)[x]; }
};

// Counts as a file held them. In a float image, NaN marks a pixel that must not be used.
using RawImage = std::variant<Image<std::uint16_t>, Image<float>>;

struct ImageSize {
  int width = 0;
  int height = 0;

  bool operator==(const ImageSize&) const = default;
};

inline ImageSize size_of(const RawImage& image) {
  return std::visit([](const auto& typed) { return ImageSize{typed.width, typed.height}; }, image);
}

// The image as this type, with its storage kept if it already is.
template <class Value>
Image<Value>& reshape_as(RawImage& image, ImageSize size) {
  if (!std::holds_alternative<Image<Value>>(image)) image.emplace<Image<Value>>();
  auto& typed = std::get<Image<Value>>(image);
  typed.reshape(size.width, size.height);
  return typed;
}

// In pixels: x to the right, y down.
struct PixelVector {
  double x = 0;
  double y = 0;

  bool operator==(const PixelVector&) const = default;
};

}  // namespace twistbench
