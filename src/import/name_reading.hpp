#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "src/experiment/image_spec.hpp"

namespace twistbench {

// What a file's path says about its frame.
struct NameReading {
  std::string path;  // relative to the folder
  std::optional<double> volts{};
  std::optional<VoltageUnit> unit{};
  std::string input{};  // H, V, D, A, R or L; empty if not named
  std::string state{};  // likewise
  std::optional<double> index{};
};

// A spelling, already folded, and the state that it stands for.
struct StateWord {
  std::string spelling;
  std::string state;
};

// Longest first. These are the user's `images.states` if there are any, and otherwise the usual spellings.
std::vector<StateWord> state_words(const std::map<std::string, std::string>& users_own = {});

bool is_digit(char c);
bool is_letter(char c);

// A number at the start of the text: digits, and more of them after one of the decimal marks.
struct LeadingNumber {
  double value = 0;
  std::size_t length = 0;  // 0 if there is none
};
LeadingNumber leading_number(std::string_view text, std::string_view decimal_marks);
// The same at `at` in a name, where a voltage may also be written as 6.5e+00, or after a separator as .5.
LeadingNumber voltage_at(std::string_view name, std::size_t at, std::string_view decimal_marks);

}  // namespace twistbench
