#pragma once

#include <optional>
#include <string>

#include "analysis/tomography/image.hpp"

namespace twistbench {

// What the page shows of one frame.
struct FrameView {
  std::string json;  // a small picture, a histogram, the saturated pixels and the two centres
  std::optional<PixelVector> plate;
};

// `full_scale` is 0 if the camera does not say.
FrameView frame_view(const RawImage& frame, int full_scale, bool has_spokes, bool is_mosaic);

}  // namespace twistbench
