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
  if (!(top > 0) || !(is_full_scale(top) || texture.noisy())) return levels;
  const long at_top = count_at_least(image, row_tops, top);
  // A pile-up needs so many pixels, and so many times those one step lower. A converter's own ceiling needs less proof.
  const long needed = is_full_scale(top) ? 3 : 50;
  if (at_top < needed) return levels;
  const float step = texture.whole_numbers ? std::ldexp(1.0F, levels.unused_low_bits.value_or(0)) : top / 1000;
  if (at_top > (is_full_scale(top) ? 2 : 5) * (count_at_least(image, row_tops, top - step) - at_top))
    levels.saturation = top;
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
        for (int y = 0; y < image.height; ++y) {
          for (const Span& span : regions.rows[y]) {
            for (int x = span.begin; x < span.end; ++x) {
              if (image.at(x, y) >= frame.saturation && (dark.empty() || !std::isnan(dark.at(x, y)))) ++count;
            }
          }
        }
        return count;
      },
      *frame.raw);
}

}  // namespace twistbench
