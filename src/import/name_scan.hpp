#pragma once

#include "src/import/name_reading.hpp"

namespace twistbench {

// All that one path could be saying, before the folder's other names are heard.
struct NameScan {
  NameReading reading;              // without its state and index
  std::vector<std::string> states;  // every word that could name one
  std::vector<double> numbers;      // those that are not the voltage
  std::string shape;                // the rest of the name, with # for each number and @ for each state

  bool dark = false;
};

// In D_in_H, either state could be the input.
enum class InputMark { kBeforeFirst, kAfterFirst, kBeforeOnly };

NameScan scan_name(const std::string& path, const std::vector<StateWord>& states,
                   InputMark mark = InputMark::kBeforeFirst);

}  // namespace twistbench
