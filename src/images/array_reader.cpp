#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>

#include "src/images/formats.hpp"
#include "src/limits.hpp"

namespace twistbench {
namespace {

struct Axis {
  std::size_t length = 1;
  std::size_t stride = 0;  // in samples
};

struct ArrayAxes {
  Axis pages;
  Axis rows;
  Axis columns;
  Axis channels;
};

// Axes of length 1 count for nothing. Of three, the last is colour if it has 3 or 4 entries, and pages if it is by far
// the shortest, as MATLAB stacks them. Otherwise pages come first, as in numpy.
ArrayAxes axes_of(const fs::path& path, const ArrayInfo& array) {
  std::vector<Axis> axes(array.shape.size());
  std::size_t stride = 1;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    const std::size_t axis = array.column_major ? i : axes.size() - 1 - i;
    axes[axis] = {array.shape[axis], stride};
    stride *= array.shape[axis];
  }
  if (axes.size() > 2) std::erase_if(axes, [](const Axis& axis) { return axis.length == 1; });
  const auto is_colour = [](const Axis& axis) { return axis.length == 3 || axis.length == 4; };
  if (axes.size() == 2) return {{}, axes[0], axes[1], {}};
  if (axes.size() == 3 && is_colour(axes[2])) return {{}, axes[0], axes[1], axes[2]};
  if (axes.size() == 3 && axes[2].length < std::min(axes[0].length, axes[1].length) / 2)
    return {axes[2], axes[0], axes[1], {}};
  if (axes.size() == 3) return {axes[0], axes[1], axes[2], {}};
  if (axes.size() == 4 && is_colour(axes[2]) && axes[0].length > 4) return {axes[3], axes[0], axes[1], axes[2]};
  if (axes.size() == 4 && is_colour(axes[3])) return {axes[0], axes[1], axes[2], axes[3]};
  throw InputError(fmt::format("{}: its shape ({}) is no image; expected rows and columns, or pages of those",
                               path.string(), fmt::join(array.shape, ", ")));
}

class ArrayFile : public ImageFile {
 public:
  ArrayFile(const fs::path& path, std::vector<StoredArray> arrays, const ImageOptions& options)
      : ImageFile(path, options), arrays_(std::move(arrays)) {
    for (const StoredArray& array : arrays_) {
      require_image_shape(path, array.info);
      ArrayAxes axes = axes_of(path, array.info);
      const std::size_t size =
          array.info.type.bytes_for(axes.pages.length * axes.rows.length * axes.columns.length * axes.channels.length);
      if (array.bytes.size() < size) refuse("the array is truncated or damaged");
      if (array.bytes.size() > size) refuse("the file holds more than one array");
      if (axes.pages.length == 1 && takes_channels_as_pages(axes.channels.length, arrays_.size()))
        std::swap(axes.pages, axes.channels);
      for (std::size_t page = 0; page < axes.pages.length; ++page) pages_.push_back({&array, axes, page});
    }
  }

  int pages() const override { return static_cast<int>(pages_.size()); }

  void read(int index, RawImage& image) override {
    const Page& page = pages_.at(index);
    const ImageSize size{static_cast<int>(page.axes.columns.length), static_cast<int>(page.axes.rows.length)};
    if (page.array->info.type.fits_counts()) {
      read_page(page, reshape_as<std::uint16_t>(image, size));
    } else {
      read_page(page, reshape_as<float>(image, size));
    }
    check_colours();
  }

 private:
  struct Page {
    const StoredArray* array;
    ArrayAxes axes;
    std::size_t index;
  };

  template <class Value>
  void read_page(const Page& page, Image<Value>& image) {
    const auto& [info, bytes] = *page.array;
    const auto& [pages, rows, columns, channels] = page.axes;
    const std::size_t width = info.type.bytes_for(1);
    const bool is_in_order = columns.stride == channels.length && channels.stride <= 1;
    std::vector<Value> samples(columns.length * channels.length);
    std::string gathered(samples.size() * width, '\0');
    for (int y = 0; y < image.height; ++y) {
      const char* row = &bytes[(page.index * pages.stride + y * rows.stride) * width];
      for (std::size_t i = 0; !is_in_order && i < samples.size(); ++i)
        std::memcpy(&gathered[i * width],
                    row + (i / channels.length * columns.stride + i % channels.length * channels.stride) * width,
                    width);
      info.type.unpack(is_in_order ? row : gathered.data(), samples.size(), samples.data());
      take_grey(samples.data(), static_cast<int>(channels.length), image.width,
                image.row(info.bottom_up ? image.height - 1 - y : y));
    }
  }

  std::vector<StoredArray> arrays_;
  std::vector<Page> pages_;
};

}  // namespace

void require_image_shape(const fs::path& path, const ArrayInfo& array) {
  const ArrayAxes axes = axes_of(path, array);
  if (axes.pages.length < 1 || axes.pages.length > kMaxPages)
    throw InputError(fmt::format("{}: it has {} pages, which is none or over the limit of {}", path.string(),
                                 axes.pages.length, kMaxPages));
  const auto side = [](const Axis& axis) {
    return static_cast<long long>(std::min<std::size_t>(axis.length, 1ULL << 62));
  };
  checked_image_size(path, side(axes.columns), side(axes.rows));
}

std::unique_ptr<ImageFile> open_arrays(const fs::path& path, std::vector<StoredArray> arrays,
                                       const ImageOptions& options) {
  return std::make_unique<ArrayFile>(path, std::move(arrays), options);
}

}  // namespace twistbench
