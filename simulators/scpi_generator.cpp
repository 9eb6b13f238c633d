#include "simulators/scpi_generator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <utility>

#include "simulators/scpi_command.hpp"

namespace twistbench::simulated {
namespace {

constexpr double kHighestVpp = 20;
constexpr const char* kUndefinedHeader = "-113,\"Undefined header\"";
constexpr const char* kIllegalValue = "-224,\"Illegal parameter value\"";
constexpr const char* kConflict = "-221,\"Settings conflict\"";
constexpr const char* kOutOfRange = "-222,\"Data out of range\"";

// Drops the keywords that SCPI makes optional.
std::string canonical(std::string header) {
  if (header.starts_with("SOUR:")) header.erase(0, 5);
  for (const std::string_view optional : {":LEV", ":IMM", ":AMPL", ":FIX", ":CW", ":NEXT", ":BOTH"}) {
    if (const std::size_t at = header.find(optional); at != std::string::npos) header.erase(at, optional.size());
  }
  return header == "OUTP:STAT" ? "OUTP" : header;
}

class ScpiGenerator : public LineInstrument {
 public:
  ScpiGenerator(const ScpiModel& model, GeneratorSetup setup)
      : model_(model), source_(std::move(setup), model.lowest_vpp, kHighestVpp, model.highest_on_second) {
    source_.channel(1).on |= !has_switch();
    // A Tektronix's square wave is always symmetric.
    if (!model.headers.contains("FUNC:SQU:DCYC") && !model.headers.contains("PULS:DCYC")) {
      source_.channel(1).duty_percent = source_.channel(2).duty_percent = 50;
    }
    source_.publish();
  }

 protected:
  void handle_line(const std::string& line, const Send& send) override {
    if (source_.drops(line.find('?') != std::string::npos)) return;
    std::string replies;
    for (const ScpiCommand& command : parse_scpi(line)) {
      const std::string reply = model_.suffixes_channel ? execute_suffixed(command) : execute(command);
      source_.publish();
      if (!reply.empty()) replies += (replies.empty() ? "" : ";") + reply;
    }
    if (!replies.empty()) send(replies + model_.line_end);
  }

 private:
  bool has_switch() const { return model_.headers.contains("OUTP"); }

  void complain(const char* error) {
    if (errors_.size() < 20) errors_.emplace_back(error);
  }

  std::string number(double value) const {
    return fmt::format("{}{:.{}E}", model_.plus_sign && value >= 0 ? "+" : "", value, model_.reply_decimals);
  }

  std::string execute_suffixed(ScpiCommand command) {
    const bool is_second = command.header.ends_with(":CH") && command.channel == 2;
    if (command.header.starts_with("SOUR") || (command.channel != 0 && !is_second)) {
      complain(kUndefinedHeader);
      return "";
    }
    if (is_second) command.header.resize(command.header.size() - 3);
    const std::string reply = execute(command);
    const bool names_channel =
        command.header == "FUNC" || (is_second && (command.header == "VOLT" || command.header == "FREQ"));
    return reply.empty() || !names_channel ? reply : (is_second ? "CH2:" : "CH1:") + reply;
  }

  std::string execute(const ScpiCommand& command) {
    if (command.header.starts_with('*')) return execute_common(command);
    const std::string header = canonical(command.header);
    const bool is_apply = header.starts_with("APPL:") && model_.headers.contains("APPL");
    const auto mode_command = model_.mode_commands.find(header);
    const bool is_mode = mode_command != model_.mode_commands.end();
    const bool known = is_apply || is_mode || model_.headers.contains(header) || model_.stored_headers.contains(header);
    if (!known || command.channel < 0 ||
        command.channel > (model_.numbers_channels || model_.suffixes_channel ? model_.channels : 0)) {
      complain(kUndefinedHeader);
      return "";
    }
    const int channel_number = std::max(command.channel, 1);
    Channel& channel = source_.channel(channel_number);
    const std::string argument = command.arguments.empty() ? "" : short_form(command.arguments[0]);
    if (is_mode) return execute_mode(mode_command->second, command.query, argument, channel_number);
    if (model_.stored_headers.contains(header)) {
      std::string& stored = stored_.try_emplace({channel_number, header}, "0").first->second;
      if (command.query) return stored;
      stored = argument == "ON" || argument == "OFF" ? std::to_string(static_cast<int>(argument == "ON")) : argument;
    } else if (command.query) {
      return answer(header, argument, channel);

    } else if (is_apply) {
      apply(header.substr(5), command.arguments, channel);
    } else {
      change(header, argument, channel);
    }
    return "";
  }

  std::string execute_mode(const ScpiModeCommand& command, bool is_query, const std::string& argument, int number) {
    const int owner = command.is_shared ? 0 : number;
    if (!is_query) {
      const bool off = argument == "OFF" || argument == "0" || (!argument.empty() && argument == command.off_word);
      for (const std::string& mode : command.modes) source_.set_mode(owner, mode, !off);
      return "";
    }
    if (source_.quirks().silent_modes.contains(command.modes.front())) {
      complain(kUndefinedHeader);
      return "";
    }
    const bool on =
        std::ranges::any_of(command.modes, [&](const std::string& mode) { return source_.has_mode(owner, mode); });
    if (!command.on_word.empty()) return on ? command.on_word : command.off_word;
    return switch_word(on);
  }

  std::string switch_word(bool on) const {
    if (model_.words_for_switch) return on ? "ON" : "OFF";
    return on ? "1" : "0";
  }

  std::string execute_common(const ScpiCommand& command) {
    if (command.header == "*IDN" && command.query) return model_.identity;
    if (command.header == "*OPC" && command.query) return "1";
    if (command.header == "*STB" && command.query) return errors_.empty() ? "0" : "4";
    if (command.header == "*CLS") {
      errors_.clear();
    } else if (command.header == "*RST") {
      source_.reset({.on = !has_switch()});
      stored_.clear();
    } else if (command.header != "*WAI" && command.header != "*TRG" && command.header != "*OPC") {
      complain(kUndefinedHeader);
    }
    return "";
  }

  static double stated_amplitude(const Channel& channel, double vpp) {
    const double stated = vpp * channel.stated_share();
    if (channel.unit == "VPP") return stated;
    const double vrms = stated / channel.vpp_per_vrms();
    return channel.unit == "VRMS" ? vrms : 10 * std::log10(square(vrms) / channel.load_ohm.value_or(50) * 1000);
  }

  std::string answer_level(const std::string& header, const std::string& limit, const Channel& channel) const {
    const double share = channel.stated_share();
    if (header == "VOLT:HIGH") return number((channel.offset_v + channel.vpp / 2) * share);
    if (header == "VOLT:LOW") return number((channel.offset_v - channel.vpp / 2) * share);
    const bool is_offset = header == "VOLT:OFFS";
    const double room = (kHighestVpp - channel.vpp) / 2;
    double volts = is_offset ? channel.offset_v : channel.vpp;
    if (limit == "MIN") volts = is_offset ? -room : model_.lowest_vpp;
    if (limit == "MAX") volts = is_offset ? room : kHighestVpp;
    return number(is_offset ? volts * share : stated_amplitude(channel, volts));
  }

  std::string next_error() {
    if (errors_.empty()) return model_.plus_sign ? "+0,\"No error\"" : "0,\"No error\"";
    std::string oldest = errors_.front();
    errors_.pop_front();
    return oldest;
  }

  std::string answer(const std::string& header, const std::string& limit, const Channel& channel) {
    if (header == "SYST:ERR") return next_error();
    if (header == "VOLT:UNIT") return channel.unit;
    if (header.starts_with("VOLT")) return answer_level(header, limit, channel);
    if (header.ends_with("DCYC")) return number(channel.duty_percent);
    if (header.starts_with("FUNC")) return channel.shape;
    if (header == "FREQ" && limit.empty()) return number(channel.frequency_hz);
    if (header == "FREQ") return number(limit == "MIN" ? kLowestHz : kHighestHz);
    if (header == "OUTP") return switch_word(channel.on);
    if (header.starts_with("OUTP")) {
      return channel.load_ohm || model_.high_z_reply.empty() ? number(channel.load_ohm.value_or(9.9e37))
                                                             : model_.high_z_reply;
    }
    return fmt::format("\"{} {},{},{}\"", channel.shape, number(channel.frequency_hz),
                       answer_level("VOLT", "", channel), answer_level("VOLT:OFFS", "", channel));
  }

  void set_amplitude(const std::string& argument, Channel& channel) {
    if (argument == "MIN" || argument == "MAX") {
      source_.set_vpp(channel, argument == "MIN" ? 0 : kHighestVpp);
      return;
    }
    std::string unit;
    const std::optional<double> value = parse_number(argument, &unit);
    if (unit.empty()) unit = channel.unit;
    if (!value || (unit != "VPP" && unit != "VRMS" && unit != "DBM")) {
      complain(kIllegalValue);
      return;
    }
    double stated =
        unit == "DBM" ? std::sqrt(std::pow(10.0, *value / 10) / 1000 * channel.load_ohm.value_or(50)) : *value;
    if (unit != "VPP") stated *= channel.vpp_per_vrms();
    stated = parse_number(fmt::format("{:.{}g}", stated, model_.digits)).value_or(kHighestVpp * 2);
    const double before = channel.vpp;
    if (source_.set_vpp(channel, stated / channel.stated_share())) return;
    complain(kOutOfRange);
    if (model_.refuses_out_of_range) channel.vpp = before;
  }

  static bool set_word(const std::string& header, const std::string& word, Channel& channel) {
    static const std::set<std::string> shapes{"SIN", "SQU", "RAMP", "TRI", "PULS", "NOIS", "DC", "USER", "ARB"};
    if ((header == "FUNC" || header == "FUNC:SHAP") && shapes.contains(word)) {
      channel.shape = word;
    } else if (header == "VOLT:UNIT" && (word == "VPP" || word == "VRMS" || word == "DEF" || word == "DBM")) {
      channel.unit = word == "DEF" || (word == "DBM" && !channel.load_ohm) ? "VPP" : word;
    } else if (header == "OUTP" && (word == "ON" || word == "1" || word == "OFF" || word == "0")) {
      channel.on = word == "ON" || word == "1";
    } else if (header.starts_with("OUTP:") && (word == "INF" || parse_number(word) > 1e36)) {
      channel.load_ohm.reset();
      if (channel.unit == "DBM") channel.unit = "VPP";
    } else {
      return false;
    }
    return true;
  }

  // Returns whether the value was in range.
  bool set_number(const std::string& header, double value, Channel& channel) const {
    const auto clamp_into = [value](double& setting, double low, double high) {
      setting = std::clamp(value, low, high);
      return setting == value;
    };
    const double volts = value / channel.stated_share();
    if (header == "FREQ") return clamp_into(channel.frequency_hz, kLowestHz, kHighestHz);
    if (header.ends_with("DCYC")) return clamp_into(channel.duty_percent, 20, 80);
    if (header == "VOLT:OFFS") return source_.set_offset(channel, volts);
    if (header.starts_with("OUTP:"))
      return clamp_into(channel.load_ohm.emplace(), has_switch() ? 1 : 50, has_switch() ? 1e4 : 50);
    if (header != "VOLT:HIGH" && header != "VOLT:LOW") return false;
    const double high = header == "VOLT:HIGH" ? volts : channel.offset_v + channel.vpp / 2;
    const double low = header == "VOLT:LOW" ? volts : channel.offset_v - channel.vpp / 2;
    channel.offset_v = 0;
    return source_.set_vpp(channel, high - low) && source_.set_offset(channel, (high + low) / 2);
  }

  void change(const std::string& header, const std::string& argument, Channel& channel) {
    // A Tektronix's sweep locks its frequency.
    if (header == "FREQ" && channel.modes.contains("sweep") && !model_.mode_commands.contains("SWE:STAT")) {
      complain(kConflict);
    } else if (header == "VOLT") {
      set_amplitude(argument, channel);
    } else if (!set_word(header, argument, channel)) {
      std::string unit;
      const std::optional<double> value = parse_number(argument, &unit);
      if (!value || (!unit.empty() && unit != "V" && unit != "HZ")) {
        complain(kIllegalValue);
      } else if (!set_number(header, *value, channel)) {
        complain(kOutOfRange);
      }
    }
  }

  // APPLy also switches the output on, which is why the drivers avoid it.
  void apply(const std::string& shape, const std::vector<std::string>& arguments, Channel& channel) {
    change("FUNC", shape, channel);
    const std::array headers{"FREQ", "VOLT", "VOLT:OFFS"};
    for (std::size_t i = 0; i < std::min(arguments.size(), headers.size()); ++i) {
      if (short_form(arguments[i]) != "DEF") change(headers[i], short_form(arguments[i]), channel);
    }
    channel.on = true;
  }

  static constexpr double kLowestHz = 1e-4;
  static constexpr double kHighestHz = 15e6;

  const ScpiModel& model_;
  SignalSource source_;

  std::deque<std::string> errors_;
  std::map<std::pair<int, std::string>, std::string> stored_;
};

}  // namespace

std::unique_ptr<Instrument> make_scpi_generator(const ScpiModel& model, GeneratorSetup setup) {
  return std::make_unique<ScpiGenerator>(model, std::move(setup));
}

}  // namespace twistbench::simulated
