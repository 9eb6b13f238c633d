#pragma once

#include <optional>

#include "analysis/tomography/image.hpp"

namespace twistbench {

struct Centers {
  std::optional<PixelVector> plate;  // absent unless the frame shows spokes
  std::optional<PixelVector> beam;
};

// From one small frame, behind any analyser setting. It is quick, for a live view; an analysis finds them better.
Centers find_centers(const Image<float>& counts, bool has_spokes);

}  // namespace twistbench
