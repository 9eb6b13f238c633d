#pragma once

#include <array>
#include <functional>
#include <optional>
#include <set>
#include <string>

#include "simulators/optical_table.hpp"

namespace twistbench::simulated {

// One output of a generator. The source is always 50 ohm: `load_ohm` changes only how volts are stated.
struct Channel {
  bool on = false;
  std::string shape = "SIN";  // the SCPI short form
  double frequency_hz = 1000;
  double vpp = 0.2;  // into an open circuit
  double offset_v = 0;
  double duty_percent = 50;
  std::optional<double> load_ohm = 50;  // absent: high-Z
  std::string unit = "VPP";
  std::set<std::string> modes{};  // those that are on, by the names of `mode_names`

  // Stated volts over open-circuit volts.
  double stated_share() const { return load_ohm ? *load_ohm / (*load_ohm + 50) : 1; }
  double vpp_per_vrms() const;
  Drive output() const;
};

// Every mode that some generator has.
std::vector<std::string> mode_names();

// How a generator departs from its maker's description.
struct GeneratorQuirks {
  std::set<std::string> stuck_modes{};   // they ignore the command to switch off
  std::set<std::string> silent_modes{};  // their queries go unanswered, and only a reset switches them off
  bool other_output_on = false;
  bool terse_replies = false;   // a JDS6600 leaves out the final period, and an SDG1000 the headers
  bool old_firmware = false;    // an FY6900 takes its frequency in µHz
  double busy_s = 0;            // after a command, it drops whatever arrives for so long
  bool sloppy_replies = false;  // an FY6900 sends stray empty lines, and misreports the fraction of a hertz
};

struct GeneratorSetup {
  std::string model;
  int wired_channel = 1;  // the one that the cell hangs on
  Channel left_as{};      // how its last user left that channel
  std::optional<double> clip_vpp{};
  std::function<void(const Drive&)> on_output;
  GeneratorQuirks quirks{};
  std::function<double()> now{};  // needed with quirks.busy_s
};

// The electronics that every simulated generator has behind its protocol.
class SignalSource {
 public:
  SignalSource(GeneratorSetup setup, double lowest_vpp, double highest_vpp,
               std::optional<double> highest_on_second = {});

  Channel& channel(int number) { return channels_.at(number - 1); }

  const GeneratorQuirks& quirks() const { return setup_.quirks; }

  // Channel 0 stands for both.
  bool has_mode(int number, const std::string& mode) const;
  void set_mode(int number, const std::string& mode, bool on);
  void reset(const Channel& state);
  // Whether a line that arrives now is lost. If not, and it has no reply, it makes the generator busy.
  bool drops(bool is_query);

  // These take open-circuit volts, clamp them, and return whether the value was in range.
  bool set_vpp(Channel& channel, double vpp) const;
  bool set_offset(Channel& channel, double offset_v) const;

  // Call after each command, so that the cell sees every state on the way.
  void publish();

 private:
  Drive at_terminals() const;
  double highest_vpp_of(const Channel& channel) const { return highest_vpp_[&channel == &channels_[1] ? 1 : 0]; }
  GeneratorSetup setup_;
  double lowest_vpp_;
  std::array<double, 2> highest_vpp_;
  std::array<Channel, 2> channels_;
  std::optional<double> busy_until_;
  std::optional<std::array<double, 4>> published_;
};

// A finite number that fills the text, or with `suffix`, starts it.
std::optional<double> parse_number(std::string_view text, std::string* suffix = nullptr);

}  // namespace twistbench::simulated
