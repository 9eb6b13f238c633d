#include <fmt/format.h>

#include <cmath>

#include "simulators/generators.hpp"

namespace twistbench::simulated {
namespace {

// It acknowledges every command with an empty line, whether or not it has understood.
class Fy6900Simulator : public LineInstrument {
 public:
  explicit Fy6900Simulator(GeneratorSetup setup) : source_(std::move(setup), 0.001, 20) { source_.publish(); }

 protected:
  void handle_line(const std::string& line, const Send& send) override {
    std::string reply;
    const bool names_channel = line.size() >= 3 && (line[1] == 'M' || line[1] == 'F');
    if (line == "UMO") reply = "FY6900-60M";
    if (line == "SBE0") source_.set_mode(0, "sweep", false);
    if (line == "USD2") source_.set_mode(0, "tracking", false);
    if (line.starts_with("RSA")) reply = line == "RSA2" && source_.has_mode(0, "tracking") ? "255" : "0";
    if (names_channel && line[0] == 'R') reply = report(line[2], source_.channel(line[1] == 'M' ? 1 : 2));
    if (const auto value = names_channel && line[0] == 'W' ? parse_number(line.substr(3)) : std::nullopt)
      change(line[2], *value, source_.channel(line[1] == 'M' ? 1 : 2));
    source_.publish();
    if (source_.quirks().sloppy_replies) {
      if (names_channel && line[0] == 'R' && line[2] == 'F') reply.replace(reply.find('.'), 7, ".654321");
      if (++replies_ % 3 != 0) reply.insert(replies_ % 3 == 1 ? 0 : reply.size(), "\n");
    }
    send(reply + "\n");
  }

 private:
  static std::string report(char setting, const Channel& channel) {
    switch (setting) {
      case 'W':
        if (channel.shape == "SIN") return "0";
        return channel.shape == "SQU" ? "1" : "7";
      case 'F': return fmt::format("{:015.6f}", channel.frequency_hz);
      case 'A': return fmt::format("{:.0f}", channel.vpp * 1e4);
      case 'O': return std::to_string(static_cast<std::uint32_t>(std::lround(channel.offset_v * 1e3)));
      case 'D': return fmt::format("{:.0f}", channel.duty_percent * 1e3);
      case 'N': return channel.on ? "255" : "0";
      default: return "";
    }
  }

  void change(char setting, double value, Channel& channel) const {
    if (setting == 'W') channel.shape = value == 0 ? "SIN" : "RAMP";
    if (setting == 'W' && value == 1) channel.shape = "SQU";
    if (setting == 'F') channel.frequency_hz = std::min(value / (source_.quirks().old_firmware ? 1e6 : 1), 6e7);
    if (setting == 'A') source_.set_vpp(channel, value);
    if (setting == 'O') source_.set_offset(channel, value);
    if (setting == 'D') channel.duty_percent = value;
    if (setting == 'N') channel.on = value != 0;
  }

  SignalSource source_;
  long replies_ = 0;
};

}  // namespace

GeneratorSimulator fy6900_simulator() {
  return {[](GeneratorSetup setup) { return std::make_unique<Fy6900Simulator>(std::move(setup)); },
          Wire::kSerial,
          {"sweep", "tracking"}};
}

}  // namespace twistbench::simulated
