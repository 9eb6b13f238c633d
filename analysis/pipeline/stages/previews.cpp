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

char preview_byte(double stokes_value) {
  return static_cast<char>(std::isnan(stokes_value) ? 0
                                                    : 1 + std::lround(127 * std::clamp(stokes_value + 1, 0.0, 2.0)));
}

std::string pack_preview(const StokesMaps& maps) {
  const float peak = display_peak(maps[0].pixels);
  std::string bytes;
  for (int k = 0; k < 4; ++k) {
    for (const float value : maps[k].pixels) bytes += preview_byte(k == 0 ? 2 * value / peak - 1 : value);
  }
  return bytes;
}

void correct_preview(const StokesChange& change, StokesMaps& maps) {
  for (std::size_t i = 0; i < maps[0].pixels.size(); ++i) {
    const auto [gain, s] = change.applied_to({maps[1].pixels[i], maps[2].pixels[i], maps[3].pixels[i]});
    maps[0].pixels[i] *= static_cast<float>(gain);
    for (int k = 0; k < 3; ++k) maps[k + 1].pixels[i] = static_cast<float>(s[k]);
  }
}

}  // namespace twistbench
