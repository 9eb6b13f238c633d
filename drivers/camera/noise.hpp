#pragma once

#include <cstdint>
#include <span>

namespace twistbench {

// The noise of one pixel in the quieter parts of a frame, in counts. A smooth picture adds nothing to it.
double pixel_noise_of(std::span<const std::uint16_t> counts);

// Rounding alone leaves 0.29 counts. A frame with more than twice that never comes twice.
inline bool is_noisy(std::span<const std::uint16_t> counts) { return pixel_noise_of(counts) > 0.6; }

}  // namespace twistbench
