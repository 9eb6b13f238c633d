#include "analysis/tomography/pixel_noise.hpp"

#include <algorithm>
#include <numeric>

#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

constexpr long kSamplesWanted = 4000;  // in a slice: they fix a standard error to 2%

struct Moments {
  double raw = 0;
  double dark = 0;
  double shared = 0;
  double count = 0;
};

// `light` is raw minus dark, and NaN where masked.
TWISTBENCH_VECTORIZED void add_differences(const float* light, const float* dark, int count, Moments& moments) {
  double raw_squares = 0;
  double dark_squares = 0;
  double products = 0;
  double used = 0;
#pragma omp simd reduction(+ : raw_squares, dark_squares, products, used)
  for (int i = 1; i < count - 1; ++i) {
    const float of_dark = dark[i - 1] - 2 * dark[i] + dark[i + 1];
    const float of_raw = light[i - 1] - 2 * light[i] + light[i + 1] + of_dark;
    const bool usable = !std::isnan(of_raw);
    raw_squares += usable ? of_raw * of_raw : 0.0F;
    dark_squares += usable ? of_dark * of_dark : 0.0F;
    products += usable ? of_raw * of_dark : 0.0F;
    used += usable ? 1.0F : 0.0F;
  }
  moments = {moments.raw + raw_squares, moments.dark + dark_squares, moments.shared + products, moments.count + used};
}

}  // namespace

std::vector<PixelNoise> estimate_pixel_noise(const Frame& frame, const Regions& regions) {
  // Interpolation would smooth the noise, so the shift is rounded to whole pixels.
  const int columns = static_cast<int>(std::lround(frame.shift.x));
  const int rows = static_cast<int>(std::lround(frame.shift.y));
  const Frame unscaled{frame.raw, frame.background, frame.passed, frame.saturation};
  const ImageSize size = size_of(*frame.raw);
  const long pixels = std::accumulate(regions.pixels.begin(), regions.pixels.end(), 0L);
  const int stride = static_cast<int>(std::clamp(pixels / regions.count() / kSamplesWanted, 1L, 16L));

  std::vector<Moments> moments(regions.count());
  std::vector<float> light(size.width);
  const std::vector<float> no_dark(size.width);
  RowReader reader;
  for (int y = std::max(-rows, 0); y < std::min(size.height, size.height - rows); y += stride) {
    const float* dark = frame.background->counts.empty() ? no_dark.data() : frame.background->counts.row(y + rows);
    for (const Span& span : regions.rows[y]) {
      const int begin = std::max(span.begin + columns, 0);
      const int end = std::min(span.end + columns, size.width);
      if (end - begin < 3) continue;
      reader.read(unscaled, y + rows, begin, end, light.data());
      add_differences(light.data(), dark + begin, end - begin, moments[span.slice]);
    }
  }

  std::vector<PixelNoise> noise;
  noise.reserve(moments.size());
  for (const Moments& sums : moments) {
    const double pattern = std::clamp(sums.shared, 0.0, std::min(sums.raw, sums.dark));
    // A second difference has six times a pixel's variance.
    const double norm = sums.count >= 8 ? 6 * sums.count : std::numeric_limits<double>::quiet_NaN();
    noise.push_back({(sums.raw - pattern) / norm, (sums.dark - pattern) / norm});
  }
  return noise;
}

}  // namespace twistbench
