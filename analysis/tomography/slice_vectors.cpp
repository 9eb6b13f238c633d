#include "analysis/tomography/slice_vectors.hpp"

#include <algorithm>
#include <numeric>

#include "analysis/parallel.hpp"
#include "analysis/tomography/pixel_noise.hpp"
#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

// Bands are summed apart and then in order, so the result does not depend on the number of threads.
constexpr int kBands = 16;

// For each slice: each frame's light, then the number of pixels.
using Totals = std::vector<std::vector<double>>;

TWISTBENCH_VECTORIZED void add_to_mask(const float* light, int count, float* mask) {
#pragma omp simd
  for (int i = 0; i < count; ++i) mask[i] += light[i] * 0;
}

// `mask` is 1 where every frame has a value, and NaN elsewhere.
TWISTBENCH_VECTORIZED double masked_sum(const float* values, const float* mask, int count) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; ++i) {
    const float value = values[i];
    sum += mask[i] == 1 ? value : 0.0F;
  }
  return sum;
}

Totals sum_rows(std::span<const Frame> frames, const Regions& regions, int top, int bottom) {
  Totals totals(regions.count(), std::vector<double>(frames.size() + 1));
  const int width = size_of(*frames.front().raw).width;
  Image<float> light(width, static_cast<int>(frames.size()) + 1);
  float* mask = light.row(light.height - 1);
  RowReader reader;
  for (int y = top; y < bottom; ++y) {
    const std::vector<Span>& spans = regions.rows[y];
    if (spans.empty()) continue;
    const int begin = spans.front().begin;
    const int count = spans.back().end - begin;
    std::fill_n(mask, count, 1.0F);
    for (int f = 0; f + 1 < light.height; ++f) {
      reader.read(frames[f], y, begin, begin + count, light.row(f));
      add_to_mask(light.row(f), count, mask);
    }
    for (const Span& span : spans) {
      for (int f = 0; f < light.height; ++f) {
        totals[span.slice][f] +=
            masked_sum(light.row(f) + (span.begin - begin), mask + (span.begin - begin), span.end - span.begin);
      }
    }
  }
  return totals;
}

double weighted(const std::vector<double>& combination, const std::vector<double>& light) {
  return std::inner_product(combination.begin(), combination.end(), light.begin(), 0.0);
}

// Propagates the noise of each frame, and of each dark frame that some of them share. With I_f a frame's sum and w the
// estimator's weights, s_k = Σ w_kf I_f / S0, so ds_k/dI_f = (w_kf - s_k w_0f) / S0.
std::array<Stokes, 3> covariance_of(const SliceVector& slice, std::span<const Frame> frames,
                                    const StokesEstimator& estimator, const std::vector<double>& sums,
                                    const std::vector<PixelNoise>& noise) {
  const double s0 = slice.mean_s0 * slice.pixels;
  const auto sensitivity = [&](int k, std::size_t f) {
    return (estimator.weights[k + 1][f] - slice.s[k] * estimator.weights[0][f]) * frames[f].scale / s0;
  };
  std::array<Stokes, 3> covariance{};
  for (std::size_t f = 0; f < frames.size(); ++f) {
    for (std::size_t g = 0; g < frames.size(); ++g) {
      const double shared = frames[f].background == frames[g].background ? std::sqrt(noise[f].dark * noise[g].dark) : 0;
      const double own = slice.pixels * noise[f].frame + square(sums[f] * frames[f].scale_error / frames[f].scale);
      const double variance = slice.pixels * shared + (f == g ? own : 0);
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) covariance[i][j] += sensitivity(i, f) * sensitivity(j, g) * variance;
      }
    }
  }
  return covariance;
}

}  // namespace

bool SliceVector::complete() const { return std::isfinite(length(s)); }

double SliceVector::error(int component) const { return std::sqrt(std::abs(covariance[component][component])); }

void estimate_vector(const StokesEstimator& estimator, const std::vector<double>& light, SliceVector& slice) {
  const double s0 = slice.mean_s0 = weighted(estimator.weights[0], light);
  if (!(s0 > 0)) return;
  for (int k = 0; k < 3; ++k) {
    if (estimator.measurable[k + 1]) slice.s[k] = weighted(estimator.weights[k + 1], light) / s0;
  }
  if (estimator.redundancies.empty()) return;
  double unexplained = 0;
  for (const auto& redundancy : estimator.redundancies) unexplained += square(weighted(redundancy, light));
  slice.power_mismatch = std::sqrt(unexplained) / s0;
}

std::vector<SliceVector> measure_slices(std::span<const Frame> frames, const StokesEstimator& estimator,
                                        const Regions& regions) {
  std::vector<RegionReading> unused;
  return measure_slices(frames, estimator, regions, unused);
}

std::vector<SliceVector> measure_slices(std::span<const Frame> frames, const StokesEstimator& estimator,
                                        const Regions& regions, std::vector<RegionReading>& readings) {
  constexpr double kHardlyMasked = 0.005;
  readings.assign(regions.count(), {});
  const auto height = static_cast<long>(regions.rows.size());
  std::vector<Totals> bands(kBands);
  std::vector<std::vector<PixelNoise>> noise(frames.size());
  parallel_for(kBands + frames.size(), [&](std::size_t task) {
    if (task < kBands) {
      bands[task] = sum_rows(frames, regions, height * task / kBands, height * (task + 1) / kBands);
    } else {
      noise[task - kBands] = estimate_pixel_noise(frames[task - kBands], regions);
    }
  });

  std::vector<SliceVector> slices(regions.count());
  for (int index = 0; index < regions.count(); ++index) {
    std::vector<double> sums(frames.size() + 1);
    for (const Totals& band : bands) std::ranges::transform(sums, band[index], sums.begin(), std::plus());
    SliceVector& slice = slices[index];
    slice.pixels = std::lround(sums.back());
    slice.masked_pixels = regions.pixels[index] - slice.pixels;
    if (slice.pixels == 0) continue;
    RegionReading reading{.light = {}, .variance = {}, .is_whole = slice.masked_pixels < kHardlyMasked * slice.pixels};
    std::vector<PixelNoise> slice_noise;
    for (std::size_t f = 0; f < frames.size(); ++f) {
      const PixelNoise& of_pixel = slice_noise.emplace_back(noise[f][index]);
      const double light = reading.light.emplace_back(sums[f] / slice.pixels);
      reading.variance.push_back(std::fmax(of_pixel.frame * square(frames[f].scale) / slice.pixels, 0) +
                                 square(light * frames[f].scale_error));
    }
    estimate_vector(estimator, reading.light, slice);
    if (!(slice.mean_s0 > 0)) continue;
    readings[index] = std::move(reading);
    slice.covariance = covariance_of(slice, frames, estimator, sums, slice_noise);
    slice.noise = {slice.error(0), slice.error(1), slice.error(2)};
  }
  return slices;
}

RegionLight measure_region(const Frame& frame, const Regions& region) {
  const std::vector<double> sums = sum_rows({&frame, 1}, region, 0, static_cast<int>(region.rows.size())).front();
  const double variance = estimate_pixel_noise(frame, region).front().frame;
  return {sums[0] / sums[1], std::isnan(variance) ? 0 : frame.scale * std::sqrt(variance / sums[1])};
}

double overlap_error(const SliceVector& measured, const Stokes& predicted) {
  const double size = length(measured.s);
  const Stokes direction = unit(measured.s);
  const Stokes target = unit(predicted);
  const double cosine = dot(direction, target);
  double first_order = 0;
  double sideways = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const double covariance = measured.covariance[i][j] / square(size);
      first_order += (target[i] - cosine * direction[i]) * (target[j] - cosine * direction[j]) * covariance;
      sideways += ((i == j ? 1 : 0) - direction[i] * direction[j]) * covariance;
    }
  }
  // At perfect agreement the first order vanishes, and the noise can only lower the overlap.
  return std::sqrt(std::abs(first_order) / 4 + square(cosine * sideways / 4));
}

}  // namespace twistbench
