#include "analysis/tomography/slice_vectors.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "analysis/parallel.hpp"
#include "analysis/tomography/noise_law.hpp"
#include "analysis/tomography/pixel_noise.hpp"
#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

// Bands are summed apart and then in order, so the result does not depend on the number of threads.
constexpr int kBands = 16;

// For each region from `first` on: each frame's light, then the number of pixels.
struct Totals {
  int first = 0;
  std::vector<double> sums;
};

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

constexpr int kShortSpan = 48;

class RowSummer {
 public:
  explicit RowSummer(std::span<const Frame> frames)
      : frames_(frames),
        light_(size_of(*frames.front().raw).width, static_cast<int>(frames.size()) + 1),
        sums_(frames.size() + 1) {}

  // False, with nothing added, if any frame masks a pixel of the span.
  bool add_whole(int y, const Span& span, Totals& totals) {
    for (std::size_t f = 0; f < frames_.size(); ++f) {
      sums_[f] = sum_of_row(frames_[f], y, span.begin, span.end);
      if (std::isnan(sums_[f])) return false;
    }
    sums_.back() = span.end - span.begin;
    for (int f = 0; f < light_.height; ++f) total_of(span, f, totals) += sums_[f];
    return true;
  }

  void add_masked(int y, std::span<const Span> spans, Totals& totals) {
    const int begin = spans.front().begin;
    const int count = spans.back().end - begin;
    float* mask = light_.row(light_.height - 1);
    std::fill_n(mask, count, 1.0F);
    for (int f = 0; f + 1 < light_.height; ++f) {
      reader_.read(frames_[f], y, begin, begin + count, light_.row(f));
      add_to_mask(light_.row(f), count, mask);
    }
    for (const Span& span : spans) {
      for (int f = 0; f < light_.height; ++f)
        total_of(span, f, totals) +=
            masked_sum(light_.row(f) + (span.begin - begin), mask + (span.begin - begin), span.end - span.begin);
    }
  }

 private:
  double& total_of(const Span& span, int f, Totals& totals) const {
    return totals.sums[static_cast<std::size_t>(span.slice - totals.first) * light_.height + f];
  }

  std::span<const Frame> frames_;
  Image<float> light_;
  std::vector<double> sums_;
  RowReader reader_;
};

Totals sum_rows(std::span<const Frame> frames, const Regions& regions, int top, int bottom) {
  Totals totals{regions.count(), {}};
  int last = -1;
  for (int y = top; y < bottom; ++y) {
    for (const Span& span : regions.rows[y]) {
      totals.first = std::min(totals.first, span.slice);
      last = std::max(last, span.slice);
    }
  }
  totals.sums.resize(std::max(last + 1 - totals.first, 0) * (frames.size() + 1));
  RowSummer summer(frames);
  for (int y = top; y < bottom; ++y) {
    const std::span<const Span> spans = regions.rows[y];
    for (std::size_t first = 0; first < spans.size();) {
      // Short spans that lie close are read in one piece.
      std::size_t end = first + 1;
      const auto is_short = [&](std::size_t i) { return spans[i].end - spans[i].begin < kShortSpan; };
      while (is_short(first) && end < spans.size() && is_short(end) &&
             spans[end].begin - spans[end - 1].end < kShortSpan)
        ++end;
      if (is_short(first) || !summer.add_whole(y, spans[first], totals))
        summer.add_masked(y, spans.subspan(first, end - first), totals);
      first = end;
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
                                    const StokesEstimator& estimator, std::span<const double> sums,
                                    const std::vector<PixelNoise>& noise) {
  const double s0 = slice.mean_s0 * slice.pixels;
  const auto sensitivity = [&](int k, std::size_t f) {
    return (estimator.weights[k + 1][f] - slice.s[k] * estimator.weights[0][f]) * frames[f].scale / s0;
  };
  std::array<Stokes, 3> covariance{};
  for (std::size_t f = 0; f < frames.size(); ++f) {
    for (std::size_t g = 0; g < frames.size(); ++g) {
      const double shared = frames[f].background == frames[g].background ? std::sqrt(noise[f].dark * noise[g].dark) : 0;
      if (f != g && shared == 0) continue;
      const double own = slice.pixels * noise[f].frame + square(sums[f] * frames[f].scale_error / frames[f].scale);
      const double variance = slice.pixels * shared + (f == g ? own : 0);
      for (int i = 0; i < 3; ++i) {
        for (int j = 0; j < 3; ++j) covariance[i][j] += sensitivity(i, f) * sensitivity(j, g) * variance;
      }
    }
  }
  return covariance;
}

// `beside(f)` runs for each frame on the same threads.
std::vector<double> sum_regions(std::span<const Frame> frames, const Regions& regions,
                                const std::function<void(std::size_t)>& beside) {
  const auto height = static_cast<long>(regions.rows.size());
  std::vector<Totals> bands(kBands);
  parallel_for(kBands + (beside ? frames.size() : 0), [&](std::size_t task) {
    if (task < kBands) {
      bands[task] = sum_rows(frames, regions, height * task / kBands, height * (task + 1) / kBands);
    } else {
      beside(task - kBands);
    }
  });
  std::vector<double> sums(regions.count() * (frames.size() + 1));
  for (const Totals& band : bands) {
    double* own = sums.data() + band.first * (frames.size() + 1);
    std::ranges::transform(band.sums, std::span(own, band.sums.size()), own, std::plus());
  }
  return sums;
}

// Fills `reading`, which is of no use unless the vector has light. `noise_of(f, light, pixels)` is a frame's
// PixelNoise.
template <class NoiseOf>
SliceVector vector_from(std::span<const double> sums, long all_pixels, std::span<const Frame> frames,
                        const StokesEstimator& estimator, NoiseOf noise_of, RegionReading& reading) {
  constexpr double kHardlyMasked = 0.005;
  SliceVector slice;
  slice.pixels = std::lround(sums.back());
  slice.masked_pixels = all_pixels - slice.pixels;
  if (slice.pixels == 0) return slice;
  reading.light.resize(frames.size());
  reading.variance.resize(frames.size());
  reading.is_whole = slice.masked_pixels < kHardlyMasked * slice.pixels;
  std::vector<PixelNoise> noise(frames.size());
  for (std::size_t f = 0; f < frames.size(); ++f) {
    const double light = reading.light[f] = sums[f] / slice.pixels;
    noise[f] = noise_of(f, light, slice.pixels);
    reading.variance[f] =
        std::fmax(noise[f].frame * square(frames[f].scale) / slice.pixels, 0) + square(light * frames[f].scale_error);
  }
  estimate_vector(estimator, reading.light, slice);
  if (!(slice.mean_s0 > 0)) return slice;
  slice.covariance = covariance_of(slice, frames, estimator, sums, noise);
  slice.noise = {slice.error(0), slice.error(1), slice.error(2)};
  return slice;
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
  readings.assign(regions.count(), {});
  std::vector<std::vector<PixelNoise>> noise(frames.size());
  const std::vector<double> sums =
      sum_regions(frames, regions, [&](std::size_t f) { noise[f] = estimate_pixel_noise(frames[f], regions); });
  std::vector<SliceVector> slices(regions.count());
  for (int index = 0; index < regions.count(); ++index) {
    slices[index] = vector_from(
        std::span(sums).subspan(index * (frames.size() + 1), frames.size() + 1), regions.pixels[index], frames,
        estimator, [&](std::size_t f, double, long) { return noise[f][index]; }, readings[index]);
    if (!(slices[index].mean_s0 > 0)) readings[index] = {};
  }
  return slices;
}

std::vector<SliceVector> measure_slices(std::span<const Frame> frames, const StokesEstimator& estimator,
                                        const Regions& regions, const NoiseLaw& noise) {
  const std::vector<double> sums = sum_regions(frames, regions, {});
  std::vector<SliceVector> slices(regions.count());
  parallel_for(kBands, [&](std::size_t part) {
    RegionReading scratch;
    for (std::size_t index = slices.size() * part / kBands; index < slices.size() * (part + 1) / kBands; ++index) {
      slices[index] = vector_from(
          std::span(sums).subspan(index * (frames.size() + 1), frames.size() + 1), regions.pixels[index], frames,
          estimator, [&](std::size_t f, double light, long pixels) { return noise.of(frames[f], light, pixels); },
          scratch);
    }
  });
  return slices;
}

RegionLight measure_region(const Frame& frame, const Regions& region) {
  const std::vector<double> sums = sum_regions({&frame, 1}, region, {});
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
