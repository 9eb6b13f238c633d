#include "analysis/tomography/stillness.hpp"

#include <cmath>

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

// With a and b a block's two halves, and g the best common gain, the change is Σ (a' - g a)(b' - g b). Noise adds
// nothing to that on average, so it is held against tolerance² Σ a b plus 2.5 times its own scatter.
bool looks_still(std::span<const FrameDigest> before, std::span<const FrameDigest> after, double tolerance) {
  const auto sum_over_blocks = [&](auto term) {
    double sum = 0;
    for (std::size_t f = 0; f < before.size(); ++f) {
      for (std::size_t i = 0; i < before[f].halves.size(); i += 2)
        sum += term(&before[f].halves[i], &after[f].halves[i]);
    }
    return sum;
  };
  const double power = sum_over_blocks([](const double* old, const double* /*now*/) { return old[0] * old[1]; });
  const double gain =
      sum_over_blocks([](const double* old, const double* now) { return (old[0] * now[1] + old[1] * now[0]) / 2; }) /
      power;
  const auto change = [gain](const double* old, const double* now) {
    return (now[0] - gain * old[0]) * (now[1] - gain * old[1]);
  };
  const double scatter =
      std::sqrt(sum_over_blocks([&](const double* old, const double* now) { return square(change(old, now)); }));
  return !(sum_over_blocks(change) > square(tolerance * gain) * power + 2.5 * scatter);
}

}  // namespace twistbench
