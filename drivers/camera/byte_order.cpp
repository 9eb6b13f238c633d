#include "drivers/camera/byte_order.hpp"

#include <algorithm>
#include <cstdlib>

namespace twistbench {

void ByteOrder::put_right(CameraFrame& frame) {
  constexpr std::size_t kVoters = 20000;
  const auto swapped = [](std::uint16_t count) { return static_cast<std::uint16_t>(count << 8 | count >> 8); };
  std::vector<std::uint16_t>& counts = frame.counts;
  // Two apart, to stay on one kind of pixel in a mosaic.
  for (std::size_t i = 2; i < counts.size(); i += 1 + counts.size() / kVoters) {
    const int step = std::abs(counts[i] - counts[i - 2]);
    const int swapped_step = std::abs(swapped(counts[i]) - swapped(counts[i - 2]));
    lead_of_swapped_ += (swapped_step < step) - (swapped_step > step);
  }
  if (is_big_endian()) std::ranges::transform(counts, counts.begin(), swapped);
}

}  // namespace twistbench
