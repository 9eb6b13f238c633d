#include "simulators/instrument.hpp"

#include <utility>

namespace twistbench::simulated {

void PromptInstrument::receive(std::string_view bytes, const Send& send) {
  for (const char byte : bytes) {
    if (byte != '\r' && pending_.size() < 256) pending_ += byte;
    if (byte != '\r') continue;
    std::string reply = std::exchange(pending_, "");
    const std::string value = handle_command(reply).value_or("Command error CMD_NOT_DEFINED");
    send(reply.append("\r").append(value).append(value.empty() ? "> " : "\r> "));
  }
}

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
