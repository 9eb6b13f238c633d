#pragma once

#include <string>

#include "analysis/tomography/image.hpp"

namespace twistbench {

// What the page shows of one frame, as JSON: a small picture, a histogram, the saturated pixels and the two centres.
// `full_scale` is 0 if the camera does not say.
std::string frame_view(const RawImage& frame, int full_scale, bool has_spokes, bool is_mosaic);

}  // namespace twistbench
