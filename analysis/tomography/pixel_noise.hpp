#pragma once

#include "analysis/tomography/frame.hpp"
#include "analysis/tomography/slice_regions.hpp"

namespace twistbench {

// Mean variances of one pixel, in raw counts squared. NaN if the slice is too small to tell.
struct PixelNoise {
  double frame = 0;
  double dark = 0;
};

// For each slice, from second differences along rows, which needs no knowledge of the camera's gain. A fixed pattern
// that frame and dark share cancels in the subtraction, and is not counted.
std::vector<PixelNoise> estimate_pixel_noise(const Frame& frame, const Regions& regions);

}  // namespace twistbench
