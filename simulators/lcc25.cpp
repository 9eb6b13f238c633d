#include <fmt/format.h>

#include "simulators/generators.hpp"

namespace twistbench::simulated {
namespace {

// Whatever else a generator could be left with, this one has only its level, its switch and two modes: alternating
// between two voltages, which stands as "am", and doing so by an outside signal, as "ask".
GeneratorSetup as_lcc25(GeneratorSetup setup) {
  const Channel& left = setup.left_as;
  setup.left_as = {.on = left.on, .shape = "SQU", .frequency_hz = 2000, .vpp = left.vpp, .modes = left.modes};
  return setup;
}

class Lcc25Simulator : public PromptInstrument {
 public:
  explicit Lcc25Simulator(GeneratorSetup setup) : source_(as_lcc25(std::move(setup)), 0, 50) { source_.publish(); }

 protected:
  std::optional<std::string> handle_command(const std::string& command) override {
    Channel& channel = source_.channel(1);
    if (command == "*idn?") return "THORLABS LCC25 vers 1.04";
    if (command == "volt1?") return fmt::format("{:.3f}", channel.vpp / 2);
    if (command == "enable?") return channel.on ? "1" : "0";
    if (command == "mode?") return source_.has_mode(1, "am") ? "0" : "1";
    if (command == "extern?") return source_.has_mode(1, "ask") ? "1" : "0";
    const std::string name = command.substr(0, command.find('='));
    if (name == command) return std::nullopt;
    const std::optional<double> value = parse_number(command.substr(name.size() + 1));
    if (!(value >= 0 && value <= 25)) return "Command error CMD_ARG_INVALID";
    if (name == "volt1") source_.set_vpp(channel, 2 * *value);
    if (name == "enable") channel.on = value != 0;
    if (name == "mode") source_.set_mode(1, "am", value != 1);
    if (name == "extern") source_.set_mode(1, "ask", value != 0);
    source_.publish();
    return "";
  }

 private:
  SignalSource source_;
};

}  // namespace

GeneratorSimulator lcc25_simulator() {
  return {[](GeneratorSetup setup) { return std::make_unique<Lcc25Simulator>(std::move(setup)); },
          Wire::kSerial,
          {"am", "ask"}};
}

}  // namespace twistbench::simulated
