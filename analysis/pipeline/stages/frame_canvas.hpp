#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>

#include "analysis/tomography/image.hpp"

namespace twistbench {

// Of one point's frames, those that are smaller than another and lack a part of the beam for it, as after a file was
// cut short. Their light misleads about where they belong.
std::vector<std::size_t> frames_cut_through_beam(std::span<const RawImage* const> frames);

// Gives frames that were cropped one by one a common size. What a frame does not cover is masked.
class FrameCanvas {
 public:
  // A uniform beam shows where each frame belongs. A pattern does not, so there each setting must keep one crop, whose
  // shift is found like any other.
  explicit FrameCanvas(bool is_patterned) : is_patterned_(is_patterned) {}

  bool is_in_use() const { return size_.has_value(); }

  void begin(ImageSize size, const std::string& name) {
    size_ = size;
    first_name_ = name;
  }
  // Throws InputError if the frame cannot be placed.
  void place(RawImage& image, const std::string& setting, const std::string& name);

 private:
  bool is_patterned_;
  std::optional<ImageSize> size_;
  std::string first_name_;
  std::optional<PixelVector> center_;
  std::map<std::string, ImageSize> sizes_;
};

}  // namespace twistbench
