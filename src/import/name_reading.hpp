#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "src/experiment/image_spec.hpp"
#include "src/import/quantity.hpp"

namespace twistbench {

// What a file's path says about its frame.
struct NameReading {
  std::string path;  // relative to the folder
  std::optional<double> volts{};
  std::optional<VoltageUnit> unit{};
  std::string input{};  // H, V, D, A, R or L; empty if not named
  std::string state{};  // likewise
  std::optional<double> index{};
  std::string doubt{};  // why the voltage cannot be trusted, if it cannot
};

// A spelling, already folded, and the state that it stands for.
struct StateWord {
  std::string spelling;
  std::string state;
};

// Longest first. These are the user's `images.states` if there are any, and otherwise the usual spellings.
std::vector<StateWord> state_words(const std::map<std::string, std::string>& users_own = {});

// The same path with each of its words for no voltage, such as off, spelled as `zero`. Empty if it has none.
std::string with_zero_volts(const std::string& path, std::string_view zero);

}  // namespace twistbench
