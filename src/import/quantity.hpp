#pragma once

#include <optional>
#include <string_view>

#include "src/experiment/image_spec.hpp"

// The one reader of the numbers and units in a name, which must be folded already.
namespace twistbench {

bool is_digit(char c);
bool is_letter(char c);
bool is_separator(char c);

struct NameNumber {
  double value = 0;
  std::size_t length = 0;  // 0 if there is none
};

// Digits, and more of them after one of the decimal marks.
NameNumber leading_number(std::string_view text, std::string_view decimal_marks);
// The same at `at`, as people write a voltage: 6.5, 6,5, 6p5, 6pt5, 6dot5, .5 or 6.5e+00.
NameNumber voltage_at(std::string_view name, std::size_t at);
// Whether a voltage that starts earlier runs on past `at`.
bool is_inside_number(std::string_view name, std::size_t at);

struct NameUnit {
  std::optional<VoltageUnit> unit{};  // absent if it says only "volts"
  bool is_amplitude = false;          // or a steady voltage: neither peak-to-peak nor rms
  double scale = 1;                   // of its prefix
  std::size_t length = 0;             // 0 if there is none

  bool is_bare_v() const { return length == 1; }
};

// Such as V, mVpp, V_rms or "volts peak".
NameUnit unit_at(std::string_view name, std::size_t at);

// Why the characters before the voltage at `at` may belong to it; null if they do not.
const char* doubt_before(std::string_view name, std::size_t at);

}  // namespace twistbench
