#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "drivers/clock.hpp"

namespace twistbench {

enum class Traffic { kSent, kReceived, kNote };

// Receives everything that passes between the program and an instrument. It must not throw.
using TrafficLog = std::function<void(std::string_view device, Traffic kind, std::string_view bytes)>;

// What every driver is handed.
struct DriverContext {
  std::string name;  // the device's role, for messages
  Clock* clock = nullptr;
  TrafficLog log{};
  double timeout_s = 2;  // for one reply
  int retries = 3;       // after the first attempt
  std::function<void(const std::string&)> on_warning{};

  void record(Traffic kind, std::string_view bytes) const {
    if (log) log(name, kind, bytes);
  }

  // For the person at the bench, and the log.
  void warn(const std::string& text) const {
    record(Traffic::kNote, text);
    if (on_warning) on_warning(name + ": " + text);
  }
};

// Bytes as printable ASCII, with \r, \n and \xNN escapes.
std::string escape_bytes(std::string_view bytes);

}  // namespace twistbench
