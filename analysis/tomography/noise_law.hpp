#pragma once

#include <span>

#include "analysis/tomography/analyser.hpp"
#include "analysis/tomography/pixel_noise.hpp"

namespace twistbench {

// A pixel's variance as a straight line in its counts, for regions that are too small to show their own noise.
struct NoiseLaw {
  double floor = 0;
  double per_count = 0;
  double dark = 0;

  // From the noise of some larger regions in every frame. NaN if none is large enough.
  NoiseLaw(std::span<const Frame> frames, const StokesEstimator& estimator, const Regions& blocks);

  // For a region of so many pixels, with this mean light.
  PixelNoise of(const Frame& frame, double light, long pixels) const;
};

}  // namespace twistbench
