#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "simulators/generators.hpp"
#include "simulators/scpi_command.hpp"

namespace twistbench::simulated {
namespace {

const std::map<std::string, std::string>& shapes() {
  static const std::map<std::string, std::string> by_word{{"SINE", "SIN"},   {"SQUARE", "SQU"}, {"RAMP", "RAMP"},
                                                          {"PULSE", "PULS"}, {"NOISE", "NOIS"}, {"DC", "DC"}};
  return by_word;
}

// By header. `MDWV` covers every kind of modulation.
const std::map<std::string, std::vector<std::string>>& channel_modes() {
  static const std::map<std::string, std::vector<std::string>> by_header{
      {"C:CMBN", {"combine"}}, {"C:HARM", {"harmonics"}},  {"C:SWWV", {"sweep"}},
      {"C:BTWV", {"burst"}},   {"C:NOISE_ADD", {"noise"}}, {"C:MDWV", {"am", "fm", "pm", "pwm", "ask", "fsk", "psk"}}};
  return by_header;
}

constexpr std::array<std::pair<const char*, const char*>, 4> kTies{{{"TRACE", "tracking"},
                                                                    {"FCOUP", "frequency-coupling"},
                                                                    {"PCOUP", "phase-coupling"},
                                                                    {"ACOUP", "amplitude-coupling"}}};

// It has no error queue: what it cannot do, it clamps or ignores in silence.
class SiglentGenerator : public LineInstrument {
 public:
  explicit SiglentGenerator(GeneratorSetup setup)
      : is_1000x_(setup.model.ends_with("1000x")),
        is_1000_(setup.model.ends_with("1000")),
        source_(std::move(setup), 0.002, 20, is_1000_ ? 6 : 20) {
    source_.publish();
  }

 protected:
  void handle_line(const std::string& line, const Send& send) override {
    if (!is_1000_) {
      execute(line, send);
      return;
    }
    // The SDG1000 has fewer modes, and may have been told to leave the headers off its replies.
    const Send styled = [&](const std::string& reply) {
      send(has_headers_ ? reply : reply.substr(reply.find(' ') + 1));
    };
    if (line.starts_with("CHDR ")) has_headers_ = line != "CHDR OFF";
    if (line == "*IDN?") styled("*IDN SDG,SDG1025,SDG10GA1234567,1.01.01.39R5,04-00-00-30-28\n");
    if (line.find("WV") != std::string::npos || line.find("OUTP") != std::string::npos || line == "*RST")
      execute(line, styled);
  }

  void execute(const std::string& line, const Send& send) {
    for (const ScpiCommand& command : parse_scpi(line)) {
      if (command.query && command.header == "*IDN")
        send(fmt::format("Siglent Technologies,{},SDG2XCA0000001,2.01.01.35R3B2\n",
                         is_1000x_ ? "SDG1032X" : "SDG2042X"));
      if (command.query && command.header == "*OPC") send("1\n");
      if (command.header == "*RST") source_.reset({.load_ohm = std::nullopt});
      if (command.header == "COUP") execute_ties(command, send);
      if (channel_modes().contains(command.header)) execute_mode(command, send);
      source_.publish();
      if (command.channel != 1 && command.channel != 2) continue;
      Channel& channel = source_.channel(command.channel);
      const bool is_wave = command.header == "C:BSWV";
      if (!is_wave && command.header != "C:OUTP") continue;
      if (command.query) {
        send(fmt::format("C{}:{}\n", command.channel, is_wave ? describe_wave(channel) : describe_output(channel)));
      } else {
        change(command.arguments, is_wave, channel);
      }
      source_.publish();
    }
  }

 private:
  void execute_ties(const ScpiCommand& command, const Send& send) {
    std::string reply;
    for (const auto& [key, mode] : kTies) {
      if (command.arguments.size() == 2 && command.arguments[0] == key)
        source_.set_mode(0, mode, command.arguments[1] == "ON");
      // While it tracks, it has no other coupling to report.
      if (reply.empty() || !source_.has_mode(0, "tracking"))
        reply += fmt::format("{}{},{}", reply.empty() ? "COUP " : ",", key, source_.has_mode(0, mode) ? "ON" : "OFF");
    }
    if (command.query) send(reply + "\n");
  }

  void execute_mode(const ScpiCommand& command, const Send& send) {
    const std::vector<std::string>& modes = channel_modes().at(command.header);
    const int number = command.channel;
    const bool is_harmonic = modes.front() == "harmonics";
    if ((number != 1 && number != 2) || (is_harmonic && source_.channel(number).shape != "SIN")) return;
    if (!command.query && !command.arguments.empty()) {
      for (const std::string& mode : modes) source_.set_mode(number, mode, command.arguments.back() == "ON");
    }
    if (!command.query || source_.quirks().silent_modes.contains(modes.front())) return;
    const bool on = std::ranges::any_of(modes, [&](const std::string& mode) { return source_.has_mode(number, mode); });
    const char* key = modes.front() == "combine" ? "" : "STATE,";
    if (is_harmonic) key = is_1000x_ ? ",HARMSTATE," : "HARMSTATE,";
    send(fmt::format("C{}:{} {}{}\n", number, command.header.substr(2), key, on ? "ON" : "OFF"));
  }

  static std::string describe_output(const Channel& channel) {
    return fmt::format("OUTP {},LOAD,{},POWERON_STATE,0,PLRT,NOR", channel.on ? "ON" : "OFF",
                       channel.load_ohm ? fmt::format("{:g}", *channel.load_ohm) : "HZ");
  }

  static std::string describe_wave(const Channel& channel) {
    const double vpp = channel.vpp * channel.stated_share();
    const double offset = channel.offset_v * channel.stated_share();
    if (channel.shape == "DC") return fmt::format("BSWV WVTP,DC,OFST,{:g}V", offset);
    if (channel.shape == "NOIS") return fmt::format("BSWV WVTP,NOISE,STDEV,{:g}V,MEAN,{:g}V", vpp / 8, offset);
    const auto word = std::ranges::find_if(shapes(), [&](const auto& entry) { return entry.second == channel.shape; });
    return fmt::format(
        "BSWV WVTP,{},FRQ,{:.10g}HZ,PERI,{:g}S,MAX_OUTPUT_AMP,20V,AMP,{:.5g}V,AMPVRMS,{:.4g}Vrms,"
        "OFST,{:g}V,HLEV,{:g}V,LLEV,{:g}V,PHSE,0{}",
        word->first, channel.frequency_hz, 1 / channel.frequency_hz, vpp, vpp / channel.vpp_per_vrms(), offset,
        offset + vpp / 2, offset - vpp / 2,
        channel.shape == "SQU" ? fmt::format(",DUTY,{:g}", channel.duty_percent) : "");
  }

  void change_wave(const std::string& key, const std::string& word, Channel& channel) const {
    const bool refuses = is_1000x_ && word == "SQUARE" && channel.modes.contains("combine");
    if (key == "WVTP" && shapes().contains(word) && !refuses) channel.shape = shapes().at(word);
    std::string unit;
    const std::optional<double> value = parse_number(word, &unit);
    if (!value) return;
    if (key == "FRQ") channel.frequency_hz = std::clamp(*value, 1e-6, 4e7);
    if (key == "AMP" && channel.shape != "DC") source_.set_vpp(channel, *value / channel.stated_share());
    if (key == "OFST") source_.set_offset(channel, *value / channel.stated_share());
    if (key == "DUTY" && channel.shape == "SQU") channel.duty_percent = std::clamp(*value, 1.0, 99.0);
  }

  void change(const std::vector<std::string>& words, bool is_wave, Channel& channel) const {
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (!is_wave && (words[i] == "ON" || words[i] == "OFF")) {
        channel.on = words[i] == "ON";
      } else if (i + 1 < words.size()) {
        const std::string& key = words[i++];
        if (is_wave) change_wave(key, words[i], channel);
        if (!is_wave && key == "LOAD" && (words[i] == "HZ" || parse_number(words[i]) >= 50))
          channel.load_ohm = parse_number(words[i]);
      }
    }
  }

  bool is_1000x_;
  bool is_1000_;
  SignalSource source_;
  bool has_headers_ = !source_.quirks().terse_replies;
};

}  // namespace

GeneratorSimulator siglent_simulator() {
  std::set<std::string> modes;
  for (const auto& [header, some] : channel_modes()) modes.insert(some.begin(), some.end());
  for (const auto& [key, mode] : kTies) modes.insert(mode);
  return {[](GeneratorSetup setup) { return std::make_unique<SiglentGenerator>(std::move(setup)); }, Wire::kTcp, modes};
}

}  // namespace twistbench::simulated
