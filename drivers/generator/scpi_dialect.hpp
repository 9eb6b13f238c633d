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
};

// How one family of generators spells its commands. config/dialects/ holds them as data.
struct ScpiDialect {
  std::string name;
  std::vector<std::string> identities;                       // shell patterns for the reply to *IDN?
  std::vector<std::map<std::string, std::string>> channels;  // each channel's placeholders
  AmplitudeRange range;
  SerialSettings serial;
  int tcp_port = 0;
  std::vector<std::string> serial_greeting;
  // Modulation, bursts and the like are switched off with these. Not every model has all, so errors are ignored.
  std::vector<std::string> plain_signal;
  std::string leave_dc;  // without an output switch: from DC to the lowest sine in one step
  std::string clear_errors;
  std::string error_query;

  std::optional<ScpiSetting> output;
  std::optional<ScpiSetting> unit;
  std::optional<ScpiSetting> duty;  // of a square wave, in percent
  ScpiSetting load;
  ScpiSetting shape;
  ScpiSetting frequency;
  ScpiSetting amplitude;
  ScpiSetting offset;
  std::map<std::string, std::string> words;  // on, off, high_z, vpp, sine, square
};

}  // namespace twistbench
