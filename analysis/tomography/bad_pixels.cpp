#include "analysis/tomography/bad_pixels.hpp"

#include <algorithm>
#include <bit>

#include "analysis/quantile.hpp"
#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

bool is_full_scale(float value) {
  return std::ranges::any_of(std::array{8U, 10U, 12U, 14U, 16U}, [value](unsigned bits) {
    const unsigned top = (1U << bits) - 1;
    return value == static_cast<float>(top) || value == static_cast<float>(top << (16 - bits));
  });
}

TWISTBENCH_VECTORIZED std::vector<float> highest_in_each_row(const RawImage& image) {
  const auto [width, height] = size_of(image);
  std::vector<float> tops(height, std::numeric_limits<float>::lowest());
  for (int y = 0; y < height; ++y) {
    if (const auto* counts = std::get_if<Image<std::uint16_t>>(&image)) {
      std::uint16_t top = 0;
      for (const std::uint16_t value : std::span(counts->row(y), width)) top = std::max(top, value);
      tops[y] = top;
    } else {
      for (const float value : std::span(std::get<Image<float>>(image).row(y), width))
        tops[y] = value > tops[y] ? value : tops[y];
    }
  }
  return tops;
}

long count_at_least(const RawImage& image, const std::vector<float>& row_tops, float level) {
  return std::visit(
      [&](const auto& typed) {
        long count = 0;
        for (int y = 0; y < typed.height; ++y) {
          if (row_tops[y] >= level)
            count += std::count_if(typed.row(y), typed.row(y) + typed.width,
                                   [level](float value) { return value >= level; });
        }
        return count;
      },
      image);
}

struct Texture {
  long turns = 0;  // pixels that are above or below both neighbours, as only noise makes them
  long samples = 0;
  unsigned bits = 0;
  bool whole_numbers = true;

  bool noisy() const { return samples > 100 && 5 * turns > samples; }
};

template <class Value>
Texture sample_texture(const Image<Value>& image, float top) {
  Texture texture;
  for (int y = 0; y < image.height; y += 1 + image.height / 32) {
    const Value* row = image.row(y);
    for (int x = 1; x + 1 < image.width; ++x) {
      const float value = row[x];
      if (!(value < top && value > 0)) continue;
      ++texture.samples;
      texture.turns += (value - row[x - 1]) * (value - row[x + 1]) > 0 ? 1 : 0;
      texture.whole_numbers = texture.whole_numbers && value < 1e9F && value == std::floor(value);
      if (texture.whole_numbers) texture.bits |= static_cast<unsigned>(value);
    }
  }
  return texture;
}

// Without noise, a ceiling shows in how the light leaves it: at full slope at once. A flat top is rounded, or a step.
template <class Value>
bool leaves_at_full_slope(const Image<Value>& image, const std::vector<float>& row_tops, float top) {
  constexpr int kFewestEdges = 6;
  int edges = 0;
  int steep = 0;
  for (int y = 0; y < image.height; ++y) {
    const Value* row = image.row(y);
    for (int x = 3; row_tops[y] == top && x + 3 < image.width; ++x) {
      for (const int way : {-1, 1}) {
        if (row[x] != top || row[x - way] != top || !(row[x + way] < top)) continue;
        const float near = static_cast<float>(row[x + way]) - row[x + 2 * way];
        const float far = static_cast<float>(row[x + 2 * way]) - row[x + 3 * way];
        ++edges;
        steep +=
            near > top / 1000 && far > 0.5F * near && far < 1.6F * near && top - row[x + way] < 1.6F * near ? 1 : 0;
      }
    }
  }
  return edges >= kFewestEdges && steep > 0.6 * edges;
}

// A hot pixel has dark neighbours.
template <class Value>
bool peak_is_of_light(const Image<Value>& image, const std::vector<float>& row_tops, float top) {
  const auto y = static_cast<int>(std::ranges::find(row_tops, top) - row_tops.begin());
  const auto x = static_cast<int>(std::find(image.row(y), image.row(y) + image.width, top) - image.row(y));
  return image.at(x > 0 ? x - 1 : 1, y) > top / 2 && image.at(x, y > 0 ? y - 1 : 1) > top / 2;
}

// Packing puts the noisy low bits of one pixel into the high bits of every third or fifth value, and not of the others.
// Along a row, one phase of that period is then rough, and another is smooth at the same places.
bool row_looks_packed(const std::uint16_t* row, int width, int period, float top) {
  constexpr int kFewestPeriods = 8;
  constexpr int kMostPeriods = 60;
  constexpr float kRoughOverSmooth = 8;
  constexpr float kLeastShareOfTop = 0.02F;
  const int periods = std::min(width / period - 1, kMostPeriods);
  if (periods < kFewestPeriods) return false;
  // Medians, since hot pixels are rough too.
  const auto median_of = [&](const auto& value_at) {
    std::vector<float> values(periods);
    for (int i = 0; i < periods; ++i) values[i] = value_at(i * period);
    return quantile(std::move(values), 0.5, 0);
  };
  const auto step = [&](int x) { return static_cast<float>(std::abs(row[x + period] - row[x])); };
  std::vector<float> roughness(period);
  for (int phase = 0; phase < period; ++phase) roughness[phase] = median_of([&](int x) { return step(x + phase); });
  const auto rough = static_cast<int>(std::ranges::max_element(roughness) - roughness.begin());
  const auto smooth = static_cast<int>(std::ranges::min_element(roughness) - roughness.begin());
  // In a row that is half dark, two medians can differ as much by chance, but not the steps of neighbours.
  return roughness[rough] > kRoughOverSmooth * (roughness[smooth] + 1) && roughness[rough] > kLeastShareOfTop * top &&
         median_of([&](int x) { return step(x + rough) / (step(x + smooth) + 1); }) > kRoughOverSmooth / 2;
}

bool looks_packed(const Image<std::uint16_t>& image, float top) {
  int rows = 0;
  int packed = 0;
  for (int y = 0; y < image.height; y += 1 + image.height / 16, ++rows) {
    if (row_looks_packed(image.row(y), image.width, 3, top) || row_looks_packed(image.row(y), image.width, 5, top))
      ++packed;
  }
  return 5 * packed > 2 * rows;
}

float typical_noise(const Image<float>& image) {
  std::vector<float> steps;
  for (std::size_t i = 1; i < image.pixels.size(); i += 1 + image.pixels.size() / 20000) {
    steps.push_back(std::abs(image.pixels[i] - image.pixels[i - 1]));
  }
  // The upper quartile, which unlike the median is not 0 when the noise is under one count. For a noise of 1 it
  // is 1.63.
  return quantile(std::move(steps), 0.75, 0) / 1.63F;
}

}  // namespace

CountLevels inspect_counts(const RawImage& image) {
  const std::vector<float> row_tops = highest_in_each_row(image);
  const float top = std::ranges::max(row_tops);
  const Texture texture = std::visit([&](const auto& typed) { return sample_texture(typed, top); }, image);
  CountLevels levels;
  if (texture.noisy() && texture.whole_numbers) levels.unused_low_bits = std::countr_zero(texture.bits);
  if (!(top > 0) || row_tops.size() < 2 || size_of(image).width < 2) return levels;
  if (const auto* counts = std::get_if<Image<std::uint16_t>>(&image)) levels.is_packed = looks_packed(*counts, top);
  const long at_top = count_at_least(image, row_tops, top);
  // A pile-up needs so many pixels, and so many times those one step lower. A converter's own ceiling needs less proof.
  const float step = texture.whole_numbers ? std::ldexp(1.0F, levels.unused_low_bits.value_or(0)) : top / 1000;
  const bool piles_up = at_top >= (is_full_scale(top) ? 3 : 8) &&
                        at_top > (is_full_scale(top) ? 2 : 5) * (count_at_least(image, row_tops, top - step) - at_top);
  std::visit(
      [&](const auto& typed) {
        if (piles_up &&
            (is_full_scale(top) || (texture.noisy() && at_top >= 50) || leaves_at_full_slope(typed, row_tops, top) ||
             (texture.noisy() && peak_is_of_light(typed, row_tops, top)))) {
          levels.saturation = top;
        } else if ((is_full_scale(top) || top == 1 || top == 100) && peak_is_of_light(typed, row_tops, top)) {
          levels.round_peak = top;
        }
      },
      image);
  return levels;
}

std::vector<std::size_t> find_hot_pixels(const Image<float>& floor) {
  const bool whole_counts = std::all_of(floor.pixels.begin(), floor.pixels.begin() + floor.width,
                                        [](float value) { return value == std::floor(value); });
  const float least_excess = 10 * std::max(typical_noise(floor), whole_counts ? 1.0F : 0.0F);
  std::vector<std::size_t> hot;
  for (int y = 1; y + 1 < floor.height; ++y) {
    const float* above = floor.row(y - 1);
    const float* row = floor.row(y);
    const float* below = floor.row(y + 1);
    for (int x = 1; x + 1 < floor.width; ++x) {
      if (!(row[x] - std::min(row[x - 1], row[x + 1]) > least_excess)) continue;
      std::array around{above[x - 1], above[x],     above[x + 1], row[x - 1],
                        row[x + 1],   below[x - 1], below[x],     below[x + 1]};
      if (std::ranges::any_of(around, [](float value) { return std::isnan(value); })) continue;
      std::ranges::sort(around);
      const float excess = row[x] - around[6];
      if (excess > least_excess && excess > 5 * (around[6] - around[0]))
        hot.push_back(static_cast<std::size_t>(y) * floor.width + x);
    }
  }
  return hot;
}

long count_saturated(const Frame& frame, const Regions& regions) {
  if (std::isinf(frame.saturation)) return 0;
  const Image<float>& dark = frame.background->counts;
  return std::visit(
      [&](const auto& image) {
        long count = 0;
        const auto columns = static_cast<int>(std::lround(frame.shift.x));
        const auto rows = static_cast<int>(std::lround(frame.shift.y));
        for (int y = std::max(rows, 0); y < std::min(image.height, image.height + rows); ++y) {
          for (const Span& span : regions.rows[y - rows]) {
            for (int x = std::max(span.begin + columns, 0); x < std::min(span.end + columns, image.width); ++x) {
              if (image.at(x, y) >= frame.saturation && (dark.empty() || !std::isnan(dark.at(x, y)))) ++count;
            }
          }
        }
        return count;
      },
      *frame.raw);
}

}  // namespace twistbench
