#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace twistbench::simulated {

struct ScpiCommand {
  std::string header;  // short forms, joined by colons, without channel numbers
  int channel = 0;     // 0 if the command names none
  bool query = false;
  std::vector<std::string> arguments;  // in capitals, without blanks
};

// The commands of one line, which semicolons separate. A header without a leading colon continues the last one's path.
std::vector<ScpiCommand> parse_scpi(std::string_view line);

// A keyword in capitals, in its short form if it is a known long one.
std::string short_form(const std::string& keyword);

}  // namespace twistbench::simulated
