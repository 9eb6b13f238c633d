#include "analysis/tomography/noise_law.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/quantile.hpp"
#include "analysis/tomography/slice_vectors.hpp"

namespace twistbench {
namespace {

struct NoiseSample {
  double counts;
  double variance;
  double pixels;
};

std::vector<NoiseSample> noise_samples(std::span<const Frame> frames, const StokesEstimator& estimator,
                                       const Regions& blocks) {
  std::vector<Frame> unscaled(frames.begin(), frames.end());
  for (Frame& frame : unscaled) {
    frame.scale = 1;
    frame.scale_error = 0;
  }
  std::vector<RegionReading> readings;
  const std::vector<SliceVector> vectors = measure_slices(unscaled, estimator, blocks, readings);
  std::vector<NoiseSample> samples;
  for (std::size_t block = 0; block < readings.size(); ++block) {
    const auto pixels = static_cast<double>(vectors[block].pixels);
    for (std::size_t f = 0; f < readings[block].light.size(); ++f) {
      if (readings[block].variance[f] > 0)
        samples.push_back({std::max(readings[block].light[f], 0.0), readings[block].variance[f] * pixels, pixels});
    }
  }
  return samples;
}

}  // namespace

// A measured variance errs in proportion to itself, so each round weighs by the line of the last. Edges and specks give
// far more than noise, and are passed over.
NoiseLaw::NoiseLaw(std::span<const Frame> frames, const StokesEstimator& estimator, const Regions& blocks) {
  constexpr int kRounds = 5;
  constexpr double kOutlier = 3;
  const std::vector<NoiseSample> samples = noise_samples(frames, estimator, blocks);
  std::vector<double> variances(samples.size());
  std::ranges::transform(samples, variances.begin(), &NoiseSample::variance);
  floor = quantile(variances, 0.5, kUnknownValue);
  const double least = quantile(variances, 0.02, 0) / 2;
  for (int round = 0; round < kRounds && !samples.empty(); ++round) {
    std::array<double, 5> sums{};  // of w, w x, w x², w y and w x y
    for (const auto& [counts, variance, pixels] : samples) {
      const double expected = floor + per_count * counts;
      const double weight = round > 1 && variance > kOutlier * expected ? 0 : pixels / square(expected);
      const std::array terms{1.0, counts, square(counts), variance, counts * variance};
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += weight * terms[i];
    }
    const double spread = sums[0] * sums[2] - square(sums[1]);
    per_count = spread > 1e-6 * square(sums[1]) ? std::max((sums[0] * sums[4] - sums[1] * sums[3]) / spread, 0.0) : 0;
    floor = std::fmax((sums[3] - per_count * sums[1]) / sums[0], least);
  }
  variances.clear();
  for (const PixelNoise& noise : estimate_pixel_noise(frames.front(), blocks)) variances.push_back(noise.dark);
  dark = quantile(std::move(variances), 0.5, 0);
}

PixelNoise NoiseLaw::of(const Frame& frame, double light, long pixels) const {
  // A shift by part of a pixel shares each pixel out, which lowers the noise at a region's edge.
  const auto kept = [&](double shift) {
    const double part = shift - std::floor(shift);
    return 1 - 2 * part * (1 - part) / std::sqrt(pixels);
  };
  const double share = kept(frame.shift.x) * kept(frame.shift.y);
  return {share * (floor + per_count * std::max(light / frame.scale, 0.0)), share * dark};
}

}  // namespace twistbench
