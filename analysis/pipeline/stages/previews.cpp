#include "analysis/pipeline/stages/previews.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/quantile.hpp"

namespace twistbench {
namespace {

// The brightest hundredth is passed over, or one small spot would leave the rest of the picture black.
float display_peak(std::vector<float> intensities) {
  std::erase_if(intensities, [](float value) { return !(value > 0); });
  return quantile(std::move(intensities), 0.99, 1);
}

}  // namespace

std::string pack_preview(const StokesMaps& maps) {
  const float peak = display_peak(maps[0].pixels);
  std::string bytes;
  for (int k = 0; k < 4; ++k) {
    for (const float value : maps[k].pixels) {
      const float share = k == 0 ? value / peak : (value + 1) / 2;
      bytes += static_cast<char>(std::isnan(share) ? 0 : 1 + std::lround(254 * std::clamp(share, 0.0F, 1.0F)));
    }
  }
  return bytes;
}

void correct_preview(const StokesChange& change, StokesMaps& maps) {
  for (std::size_t i = 0; i < maps[0].pixels.size(); ++i) {
    const Stokes s{maps[1].pixels[i], maps[2].pixels[i], maps[3].pixels[i]};
    const Stokes shift = change.shift_of(s);
    double gain = 1 + change.matrix[0][0];
    for (int k = 0; k < 3; ++k) gain += std::isnan(s[k]) ? 0 : change.matrix[0][k + 1] * s[k];
    maps[0].pixels[i] *= static_cast<float>(gain);
    for (int k = 0; k < 3; ++k) maps[k + 1].pixels[i] += static_cast<float>(shift[k] / gain);
  }
}

}  // namespace twistbench
