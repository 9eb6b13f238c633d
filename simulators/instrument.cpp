#include "simulators/instrument.hpp"

#include <utility>

namespace twistbench::simulated {

void LineInstrument::receive(std::string_view bytes, const Send& send) {
  constexpr std::size_t kLongestLine = 4096;
  constexpr char kDeviceClear = 0x03;
  for (const char byte : bytes) {
    if (byte == '\n') {
      handle_line(std::exchange(pending_, ""), send);
    } else if (byte == kDeviceClear) {
      pending_.clear();
    } else if (byte != '\r' && pending_.size() < kLongestLine) {
      pending_ += byte;
    }
  }
}

}  // namespace twistbench::simulated
