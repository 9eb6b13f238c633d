#pragma once

#include <limits>

#include "analysis/tomography/analyser.hpp"
#include "analysis/tomography/frame.hpp"
#include "analysis/tomography/slice_regions.hpp"

namespace twistbench {

inline constexpr double kUnknownValue = std::numeric_limits<double>::quiet_NaN();
inline constexpr Stokes kUnknownStokes{kUnknownValue, kUnknownValue, kUnknownValue};

// What was not measured is NaN.
struct SliceVector {
  Stokes s = kUnknownStokes;
  std::array<Stokes, 3> covariance{kUnknownStokes, kUnknownStokes, kUnknownStokes};  // of all that is known to err
  double mean_s0 = kUnknownValue;                                                    // counts a pixel
  double power_mismatch = kUnknownValue;  // what the frames' redundancy leaves unexplained, over S0
  long pixels = 0;
  long masked_pixels = 0;
  Stokes noise = kUnknownStokes;  // the standard errors from the pixels' noise alone

  bool complete() const;
  double error(int component) const;
};

// Each slice's vector, from intensities summed over the pixels that no frame masks and normalised afterwards.
std::vector<SliceVector> measure_slices(std::span<const Frame> frames, const StokesEstimator& estimator,
                                        const Regions& regions);

// What each frame shows of one region. Empty if the region has no light.
struct RegionReading {
  std::vector<double> light;     // the mean of its pixels
  std::vector<double> variance;  // of that mean; 0 if it is not known
  bool is_whole = true;          // hardly a pixel is masked, so its light can be held against another point's
};

// As above, and keeps what the vectors were made from.
std::vector<SliceVector> measure_slices(std::span<const Frame> frames, const StokesEstimator& estimator,
                                        const Regions& regions, std::vector<RegionReading>& readings);

struct NoiseLaw;
// For regions of any size, down to single pixels.
std::vector<SliceVector> measure_slices(std::span<const Frame> frames, const StokesEstimator& estimator,
                                        const Regions& regions, const NoiseLaw& noise);

// Sets `s`, `mean_s0` and `power_mismatch` from each frame's mean light.
void estimate_vector(const StokesEstimator& estimator, const std::vector<double>& light, SliceVector& slice);

struct RegionLight {
  double mean = 0;
  double error = 0;
};

// One frame's mean light in the first slice of `region`.
RegionLight measure_region(const Frame& frame, const Regions& region);

// The standard error of `overlap(measured.s, predicted)`.
double overlap_error(const SliceVector& measured, const Stokes& predicted);

}  // namespace twistbench
