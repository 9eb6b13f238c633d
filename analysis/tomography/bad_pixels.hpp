#pragma once

#include <optional>

#include "analysis/tomography/frame.hpp"
#include "analysis/tomography/slice_regions.hpp"

namespace twistbench {

struct CountLevels {
  // The count at which the frame's pixels pile up, if they do: a converter's full scale, such as 4095 or 65520, or any
  // other ceiling that a noisy frame plainly runs into.
  std::optional<float> saturation;
  // How many low bits are 0 in every pixel of a noisy frame: 4 if 12 bits are stored high.
  std::optional<int> unused_low_bits;
  // Its maximum, if the light itself just reaches a round one such as 1 or 255, as it does in a frame that was scaled.
  std::optional<float> round_peak{};
  // It looks like a camera's packed bytes, taken for pixels.
  bool is_packed = false;
};

CountLevels inspect_counts(const RawImage& image);

// The indices of pixels that stand far above all but one of their neighbours. Meant for a dark frame, or for the
// darkest value that each pixel takes in several frames.
std::vector<std::size_t> find_hot_pixels(const Image<float>& floor);

// Within the slices, not counting hot pixels.
long count_saturated(const Frame& frame, const Regions& regions);

}  // namespace twistbench
