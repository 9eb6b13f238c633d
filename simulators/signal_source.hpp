#pragma once

#include <array>
#include <functional>
#include <optional>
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

  // Stated volts over open-circuit volts.
  double stated_share() const { return load_ohm ? *load_ohm / (*load_ohm + 50) : 1; }
  double vpp_per_vrms() const;
  Drive output() const;
};

struct GeneratorSetup {
  std::string model;
  int wired_channel = 1;  // the one that the cell hangs on
  Channel left_as{};      // how its last user left that channel
  std::optional<double> clip_vpp{};
  std::function<void(const Drive&)> on_output;
};

// The electronics that every simulated generator has behind its protocol.
class SignalSource {
 public:
  SignalSource(GeneratorSetup setup, double lowest_vpp, double highest_vpp);

  Channel& channel(int number) { return channels_.at(number - 1); }

  // These take open-circuit volts, clamp them, and return whether the value was in range.
  bool set_vpp(Channel& channel, double vpp) const;
  bool set_offset(Channel& channel, double offset_v) const;

  // Call after each command, so that the cell sees every state on the way.
  void publish();

 private:
  GeneratorSetup setup_;
  double lowest_vpp_;
  double highest_vpp_;
  std::array<Channel, 2> channels_;
  std::optional<std::array<double, 4>> published_;
};

// A finite number that fills the text, or with `suffix`, starts it.
std::optional<double> parse_number(std::string_view text, std::string* suffix = nullptr);

}  // namespace twistbench::simulated
