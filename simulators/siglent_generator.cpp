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

// It has no error queue: what it cannot do, it clamps or ignores in silence.
class SiglentGenerator : public LineInstrument {
 public:
  explicit SiglentGenerator(GeneratorSetup setup) : source_(std::move(setup), 0.002, 20) { source_.publish(); }

 protected:
  void handle_line(const std::string& line, const Send& send) override {
    for (const ScpiCommand& command : parse_scpi(line)) {
      if (command.query && command.header == "*IDN")
        send("Siglent Technologies,SDG2042X,SDG2XCA0000001,2.01.01.35R3B2\n");
      if (command.query && command.header == "*OPC") send("1\n");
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
    if (key == "WVTP" && shapes().contains(word)) channel.shape = shapes().at(word);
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

  SignalSource source_;
};

}  // namespace

std::unique_ptr<Instrument> make_siglent_generator(GeneratorSetup setup) {
  return std::make_unique<SiglentGenerator>(std::move(setup));
}

}  // namespace twistbench::simulated
