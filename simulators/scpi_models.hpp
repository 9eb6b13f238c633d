#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "simulators/instrument.hpp"

namespace twistbench::simulated {

// One command for the modes that it covers. Without words of its own, it is an ordinary switch.
struct ScpiModeCommand {
  std::vector<std::string> modes;
  std::string on_word{};
  std::string off_word{};
  bool is_shared = false;  // by both channels
};

// What sets one simulated SCPI generator apart. Written from the protocol notes, not from the drivers' dialects.
struct ScpiModel {
  std::string identity;
  Wire wire = Wire::kTcp;
  int channels = 1;
  bool numbers_channels = false;  // takes SOUR1 and OUTP1
  double lowest_vpp = 0;
  int digits = 12;  // to which it rounds an amplitude
  std::string line_end = "\n";
  int reply_decimals = 6;
  bool plus_sign = false;
  bool words_for_switch = false;  // ON and OFF, not 1 and 0
  std::string high_z_reply{};     // empty: 9.9E37

  bool refuses_out_of_range = false;                       // instead of clamping
  std::set<std::string> headers;                           // that it acts on, in the simulator's canonical spelling
  std::set<std::string> stored_headers;                    // that it only remembers
  std::map<std::string, ScpiModeCommand> mode_commands{};  // by header
  bool suffixes_channel = false;                           // takes VOLT:CH2, and names the channel in some replies
  std::optional<double> highest_on_second{};               // in Vpp, where the second channel is the weaker
};

// Null if there is no such model.
const ScpiModel* find_scpi_model(const std::string& name);

}  // namespace twistbench::simulated
