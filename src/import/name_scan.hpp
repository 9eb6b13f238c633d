#pragma once

#include "src/import/name_reading.hpp"

namespace twistbench {

// All that one path could be saying, before the folder's other names are heard.
struct NameScan {
  NameReading reading;              // without its state and index
  std::vector<std::string> states;  // every word that could name one
  std::vector<double> numbers;      // those that are not the voltage
  std::string shape;                // the rest of the name, with # for each number and @ for each state
  std::string doubt;                // why the voltage cannot be trusted, if it cannot
  bool dark = false;
};

NameScan scan_name(const std::string& path, const std::vector<StateWord>& states);

}  // namespace twistbench
