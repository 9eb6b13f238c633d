#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace twistbench {

// Reads the numbers of one table, with a decimal point or comma, and with thousands separators where they can be
// nothing else, as in 1,200.5. A mark that the table has used in one role is no number in the other.
class CellNumbers {
 public:
  std::optional<double> parse(std::string_view cell);

 private:
  std::optional<double> parse_grouped(std::string_view cell);

  bool has_decimal_point_ = false;
  bool has_decimal_comma_ = false;
  char grouping_ = 0;
};

}  // namespace twistbench
