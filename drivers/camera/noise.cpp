#include "drivers/camera/noise.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <vector>

namespace twistbench {

// From sixth differences of pixels two apart, which are of one kind in a mosaic.
double pixel_noise_of(std::span<const std::uint16_t> counts) {
  constexpr std::array kStencil{1, -6, 15, -20, 15, -6, 1};
  // For a noise of 1, they have a standard deviation of √924, and a quarter lie within 0.3186 of that.
  constexpr double kQuartile = 9.685;
  constexpr std::size_t kSamples = 20000;
  std::vector<int> sizes{0};
  for (std::size_t i = 0; i + 2 * kStencil.size() <= counts.size(); i += 1 + counts.size() / kSamples) {
    int difference = 0;
    for (std::size_t k = 0; k < kStencil.size(); ++k) difference += kStencil[k] * counts[i + 2 * k];
    sizes.push_back(std::abs(difference));
  }
  std::ranges::nth_element(sizes, sizes.begin() + std::ssize(sizes) / 4);
  return sizes[sizes.size() / 4] / kQuartile;
}

}  // namespace twistbench
