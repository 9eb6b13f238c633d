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
// The same, where each frame's gain also flickers by this share, rms. A change of shape counts in full, and a change of
// brightness only as far as it is more than flicker.
bool looks_still(std::span<const FrameDigest> before, std::span<const FrameDigest> after, double tolerance,
                 double flicker);

// Measures the flicker from sums of frames that no polarization changes, such as H + V - D - A.
class FlickerGauge {
 public:
  // `checks` are an estimator's redundancies.
  void see(std::span<const FrameDigest> before, std::span<const FrameDigest> after,
           const std::vector<std::vector<double>>& checks);
  double flicker() const;

 private:
  double seen_ = 0;
  double for_unit_flicker_ = 0;
};

}  // namespace twistbench
