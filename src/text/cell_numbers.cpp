#include "src/text/cell_numbers.hpp"

#include <regex>

#include "src/text/text.hpp"

namespace twistbench {

std::optional<double> CellNumbers::parse(std::string_view cell) {
  const std::optional<double> value = parse_number(cell, true);
  if (!value) return parse_grouped(cell);
  const std::size_t mark = cell.find_first_of(".,");
  if (mark == std::string_view::npos) return value;
  (cell[mark] == '.' ? has_decimal_point_ : has_decimal_comma_) = true;
  return cell[mark] != grouping_ ? value : std::nullopt;
}

std::optional<double> CellNumbers::parse_grouped(std::string_view cell) {
  constexpr std::size_t kLongest = 40;
  static const std::regex grouped("(-?[1-9]\\d{0,2})(,|\\.|'|\u00a0|\u202f)(\\d{3}(?:\\2\\d{3})*)([.,]\\d+)?");
  std::match_results<std::string_view::const_iterator> parts;
  if (cell.size() > kLongest || !std::regex_match(cell.begin(), cell.end(), parts, grouped)) return std::nullopt;
  const char mark = parts.str(2)[0];
  if (mark == '.' || mark == ',') {
    if (!parts[4].matched || parts.str(4)[0] == mark || (mark == '.' ? has_decimal_point_ : has_decimal_comma_))
      return std::nullopt;
    grouping_ = mark;
  }
  std::string groups = parts.str(3);
  std::erase_if(groups, [](char letter) { return letter < '0' || letter > '9'; });
  return parse(parts.str(1) + groups + parts.str(4));
}

}  // namespace twistbench
