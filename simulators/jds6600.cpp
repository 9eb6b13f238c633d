#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "simulators/generators.hpp"

namespace twistbench::simulated {
namespace {

constexpr std::array<std::string_view, 7> kShapes{"SIN", "SQU", "PULS", "RAMP", "USER", "USER", "DC"};

// The page that register 33 reads as, while each is on.
constexpr std::array<std::pair<const char*, int>, 3> kPages{{{"sweep", 80}, {"pulse", 96}, {"burst", 104}}};

// It acknowledges every write, whether or not it took the value.
class Jds6600 : public LineInstrument {
 public:
  explicit Jds6600(GeneratorSetup setup) : source_(std::move(setup), 0, 20) { source_.publish(); }

 protected:
  void handle_line(const std::string& line, const Send& send) override {
    if (line.size() < 7 || line[0] != ':' || line[4] != '=' || line.back() != '.') return;
    const auto number = static_cast<int>(parse_number(line.substr(2, 2)).value_or(-1));
    const bool is_silent = number == 55 && source_.quirks().silent_modes.contains("tracking");
    if (line[1] == 'r' && number >= 0 && !is_silent)
      send(fmt::format(":r{:02}={}{}\r\n", number, read(number), source_.quirks().terse_replies ? "" : "."));
    if (line[1] != 'w') return;
    const std::string values = line.substr(5, line.size() - 6);
    const std::size_t comma = std::min(values.find(','), values.size());
    const std::optional<double> first = parse_number(values.substr(0, comma));
    if (first) write(number, *first, comma < values.size() ? parse_number(values.substr(comma + 1)) : std::nullopt);
    source_.publish();
    send(++writes_ % 2 == 0 ? ":ok\r\n" : ":ok.\n");
  }

 private:
  // Registers 21 to 30 come in pairs: channel 1, then channel 2.
  Channel& channel_of(int number) { return source_.channel(2 - number % 2); }
  static int first_of_pair(int number) { return number - 1 + number % 2; }

  std::string read(int number) {
    if (number == 0) return "60";
    if (number == 20) return fmt::format("{:d},{:d}", source_.channel(1).on, source_.channel(2).on);
    if (number == 55) return source_.has_mode(0, "tracking") ? "1,1,1,1,1" : "0,0,0,0,0";
    for (const auto& [mode, page] : kPages) {
      if (number == 33 && source_.has_mode(0, mode)) return std::to_string(page);
    }
    const Channel& channel = channel_of(number);
    switch (first_of_pair(number)) {
      case 21: return std::to_string(std::ranges::find(kShapes, channel.shape) - kShapes.begin());
      case 23: return fmt::format("{:.0f},0", channel.frequency_hz * 100);
      case 25: return fmt::format("{:.0f}", channel.vpp * 1000);
      case 27: return fmt::format("{:.0f}", 1000 + channel.offset_v * 100);
      case 29: return fmt::format("{:.0f}", channel.duty_percent * 10);
      default: return "0";
    }
  }

  void write(int number, double first, std::optional<double> second) {
    if (number == 20 && second) {
      source_.channel(1).on = first != 0;
      source_.channel(2).on = *second != 0;
    }
    if (number == 54) source_.set_mode(0, "tracking", first != 0);
    // The page cannot be left while its action runs.
    if (number == 32) stopped_ = first == 0;
    for (const auto& [mode, page] : kPages) {
      if (number == 33 && first == 0 && stopped_) source_.set_mode(0, mode, false);
    }
    if (number < 21) return;
    Channel& channel = channel_of(number);
    const int kind = first_of_pair(number);
    if (kind == 21 && first >= 0 && first < kShapes.size()) {
      channel.shape = kShapes[static_cast<std::size_t>(first)];
    }
    if (kind == 23 && second == 0) channel.frequency_hz = std::clamp(first / 100, 0.0, 6e7);
    if (kind == 25) source_.set_vpp(channel, first / 1000);
    if (kind == 29) channel.duty_percent = std::clamp(first / 10, 0.1, 99.9);
    if (kind == 27) source_.set_offset(channel, (first - 1000) / 100);
  }

  SignalSource source_;
  unsigned writes_ = 0;
  bool stopped_ = false;
};

}  // namespace

GeneratorSimulator jds6600_simulator() {
  return {[](GeneratorSetup setup) { return std::make_unique<Jds6600>(std::move(setup)); },
          Wire::kSerial,
          {"sweep", "pulse", "burst", "tracking"}};
}

}  // namespace twistbench::simulated
