#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "drivers/generator/generator.hpp"
#include "drivers/transport/transport.hpp"

namespace twistbench {

struct ScpiSetting {
  std::string set;  // with {value} and the channel's placeholders
  std::string query;
  std::string after{};  // in a reply with many fields, the value follows this text and runs to the next comma
  std::vector<std::string> doubtful_on{};  // identities that may lack the setting, and are asked once
  std::vector<std::string> absent_on{};    // identities that are never asked
};

// Something that adds to the waveform or replaces it, and that no amplitude or offset shows.
struct ScpiMode {
  std::string name;  // entries that share it are different models' spellings
  std::string off;
  std::string query;
  std::string after{};
  std::string off_reply{};     // besides the usual ones
  bool ties_channels = false;  // it is then switched off first, and on every channel
  bool needs_sine = false;     // under any other waveform it can be neither set nor read
};

struct ScpiPause {
  std::vector<std::string> identities;
  double seconds = 0;        // after each command that has no reply
  double before_read_s = 0;  // between a query and the fetching of its reply
};

// How one family of generators spells its commands. config/dialects/ holds them as data.
struct ScpiDialect {
  std::string name;
  std::vector<std::string> identities;                       // shell patterns for the reply to *IDN?
  std::vector<std::map<std::string, std::string>> channels;  // each channel's placeholders
  AmplitudeRange range;                                      // of the first channel
  std::vector<double> highest_vpp_of_channels;               // empty if all are alike
  SerialSettings serial;
  std::vector<int> tcp_ports;  // tried in this order
  std::vector<std::string> serial_greeting;
  std::vector<std::string> reply_style;  // sent once it is known, to undo a left-over way of answering
  std::vector<ScpiPause> pauses;

  std::vector<ScpiMode> modes;            // without any, the generator is reset instead
  std::vector<std::string> plain_signal;  // sent without a read-back; errors are ignored
  std::string reset = "*RST";
  std::string leave_dc;  // without an output switch: from DC to the lowest sine in one step
  std::string clear_errors;
  std::string error_query;
  std::string doubtful_error_query;  // one that only some models answer, asked only about a mode that stays silent

  std::optional<ScpiSetting> output;
  std::optional<ScpiSetting> unit;
  std::optional<ScpiSetting> duty;  // of a square wave, in percent
  ScpiSetting load;
  ScpiSetting shape;
  ScpiSetting frequency;
  ScpiSetting amplitude;
  ScpiSetting offset;
  std::map<std::string, std::string> words;  // on, off, high_z, vpp, sine, square

  AmplitudeRange range_of(int channel) const {
    AmplitudeRange own = range;
    if (!highest_vpp_of_channels.empty()) own.highest_vpp = highest_vpp_of_channels.at(channel - 1);
    return own;
  }
};

}  // namespace twistbench
