#include "analysis/tomography/stillness.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/units.hpp"

namespace twistbench {

FrameDigest::FrameDigest(const Image<std::uint16_t>& frame, double dark_level, double exposure_s) {
  // The four places of a 2 x 2 cell are kept apart, since on a mosaic camera their sum never changes.
  constexpr int kBlocks = 16;
  halves.resize(kBlocks * kBlocks * 4 * 2);
  std::vector<int> column_offsets(frame.width);
  for (int x = 0; x < frame.width; ++x) column_offsets[x] = 8 * (x * kBlocks / frame.width) + 2 * (x % 2);
  for (int y = 0; y < frame.height; ++y) {
    double* blocks = &halves[8 * kBlocks * (y * kBlocks / frame.height) + 4 * (y % 2)];
    const std::uint16_t* row = frame.row(y);
    for (int x = 0; x < frame.width; ++x) blocks[column_offsets[x] + (x / 2 + y / 2) % 2] += row[x] - dark_level;
  }
  for (double& half : halves) half /= exposure_s;
}

bool looks_still(std::span<const FrameDigest> before, std::span<const FrameDigest> after, double tolerance) {
  return looks_still(before, after, tolerance, 0);
}

// With a and b a block's two halves, and g the best common gain, the change is Σ (a' - g a)(b' - g b). Noise adds
// nothing to that on average, so it is held against tolerance² Σ a b plus 2.5 times its own scatter. A frame's own gain
// g_f takes (g_f - g)² Σ a b out of it, which is excused as far as flicker explains it.
bool looks_still(std::span<const FrameDigest> before, std::span<const FrameDigest> after, double tolerance,
                 double flicker) {
  // Two frames differ by 2 flicker² on average, and six of them pass four times that less than once in a hundred.
  constexpr double kMostOfFlicker = 8;
  const auto sum_over_blocks = [&](std::size_t f, auto term) {
    double sum = 0;
    for (std::size_t i = 0; i < before[f].halves.size(); i += 2) sum += term(&before[f].halves[i], &after[f].halves[i]);
    return sum;
  };
  std::vector<double> powers;
  std::vector<double> products;
  for (std::size_t f = 0; f < before.size(); ++f) {
    powers.push_back(sum_over_blocks(f, [](const double* old, const double* /*now*/) { return old[0] * old[1]; }));
    products.push_back(sum_over_blocks(
        f, [](const double* old, const double* now) { return (old[0] * now[1] + old[1] * now[0]) / 2; }));
  }
  const double power = std::reduce(powers.begin(), powers.end());
  const double gain = std::reduce(products.begin(), products.end()) / power;
  double of_shape = 0;
  double of_gains = 0;
  double variance = 0;
  for (std::size_t f = 0; f < before.size(); ++f) {
    // A frame with next to no light has no gain to speak of.
    const double own_gain = flicker > 0 && powers[f] > 1e-4 * power ? products[f] / powers[f] : gain;
    const auto change = [own_gain](const double* old, const double* now) {
      return (now[0] - own_gain * old[0]) * (now[1] - own_gain * old[1]);
    };
    of_shape += sum_over_blocks(f, change);
    of_gains += square(own_gain - gain) * powers[f];
    variance += sum_over_blocks(f, [&](const double* old, const double* now) { return square(change(old, now)); });
  }
  const double unexcused = std::max(of_gains - kMostOfFlicker * square(flicker * gain) * power, 0.0);
  return !(of_shape + unexcused > square(tolerance * gain) * power + 2.5 * std::sqrt(variance));
}

void FlickerGauge::see(std::span<const FrameDigest> before, std::span<const FrameDigest> after,
                       const std::vector<std::vector<double>>& checks) {
  const auto light_in = [](const FrameDigest& frame) { return std::reduce(frame.halves.begin(), frame.halves.end()); };
  for (const std::vector<double>& check : checks) {
    double change = 0;
    for (std::size_t f = 0; f < before.size(); ++f) {
      change += check[f] * (light_in(after[f]) - light_in(before[f]));
      for_unit_flicker_ += square(check[f]) * (square(light_in(after[f])) + square(light_in(before[f])));
    }
    seen_ += square(change);
  }
}

double FlickerGauge::flicker() const { return for_unit_flicker_ > 0 ? std::sqrt(seen_ / for_unit_flicker_) : 0; }

}  // namespace twistbench
