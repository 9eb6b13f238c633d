#include "drivers/clock.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <thread>

#include "drivers/stop.hpp"

namespace twistbench {

double RealClock::now() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void RealClock::sleep(double seconds) {
  const Deadline end(seconds);
  throw_if_stop_requested();
  while (!end.passed()) {
    std::this_thread::sleep_for(std::chrono::duration<double>(std::min(end.remaining(), kStopLatencyS)));
    throw_if_stop_requested();
  }
}

void VirtualClock::sleep(double seconds) {
  throw_if_stop_requested();
  if (seconds > 0) nanoseconds_ += static_cast<std::int64_t>(std::ceil(seconds * 1e9));
}

}  // namespace twistbench
