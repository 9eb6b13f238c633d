#pragma once

#include <map>
#include <optional>
#include <string>

#include "analysis/tomography/image.hpp"

namespace twistbench {

// Gives frames that were cropped one by one a common size. What a frame does not cover is masked.
class FrameCanvas {
 public:
  // A uniform beam shows where each frame belongs. A pattern does not, so there each setting must keep one crop, whose
  // shift is found like any other.
  explicit FrameCanvas(bool is_patterned) : is_patterned_(is_patterned) {}

  bool is_in_use() const { return size_.has_value(); }

  void begin(ImageSize size) { size_ = size; }
  // Throws InputError if the frame cannot be placed.
  void place(RawImage& image, const std::string& setting, const std::string& name);

 private:
  bool is_patterned_;
  std::optional<ImageSize> size_;
  std::optional<PixelVector> center_;
  std::map<std::string, ImageSize> sizes_;
};

}  // namespace twistbench
