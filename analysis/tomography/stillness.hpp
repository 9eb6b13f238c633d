#pragma once

#include <span>

#include "analysis/tomography/image.hpp"

namespace twistbench {

// A frame boiled down to the light in coarse blocks, each summed over two interleaved halves. The halves see the same
// scene but independent noise, so their product tells a real change from a noisy one.
struct FrameDigest {
  std::vector<double> halves;

  FrameDigest(const Image<std::uint16_t>& frame, double dark_level, double exposure_s);
};

// Whether two series of frames show the same light: their difference, relative and rms, is under `tolerance` or lost in
// the noise. A change of power that is common to a whole series does not count.
bool looks_still(std::span<const FrameDigest> before, std::span<const FrameDigest> after, double tolerance);

}  // namespace twistbench
