#include "src/import/name_reading.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/text/text.hpp"

namespace twistbench {

std::vector<StateWord> state_words(const std::map<std::string, std::string>& users_own) {
  static const std::map<std::string, std::string_view> usual{
      {"H", "h|ih|hor|horiz|horizontal|horizontale"},
      {"V", "v|iv|ver|vert|vertical|verticale|vertikal"},
      {"D", "d|id|diag|diagonal|diagonale"},
      {"A",
       "a|ia|ad|anti|adiag|antidiag|antidiagonal|antidiagonale|anti-diag|anti_diag|anti-diagonal|anti_diagonal|anti "
       "diagonal|anti-diagonale"},
      {"R", "r|ir|rcp|rhc|rhcp|right|rightcircular|right-circular|right_circular|right circular|droite|derecha|rechts"},
      {"L", "l|il|lcp|lhc|lhcp|left|leftcircular|left-circular|left_circular|left circular|gauche|izquierda|links"}};
  std::vector<StateWord> words;
  words.reserve(users_own.size());
  for (const auto& [state, spelling] : users_own) words.push_back({fold(spelling), state});
  for (const auto& [state, spellings] : usual) {
    if (!users_own.empty()) break;
    for (const std::string_view spelling : split(spellings, '|')) words.push_back({std::string(spelling), state});
  }
  std::ranges::stable_sort(words, std::greater(), [](const StateWord& word) { return word.spelling.size(); });
  return words;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_letter(char c) { return c >= 'a' && c <= 'z'; }

LeadingNumber leading_number(std::string_view text, std::string_view decimal_marks) {
  const auto digits_end = [&](std::size_t from) {
    return std::min(text.find_first_not_of("0123456789", from), text.size());
  };
  std::size_t length = digits_end(0);
  std::string number(text.substr(0, length));
  if (length > 0 && length + 1 < text.size() && decimal_marks.find(text[length]) != std::string_view::npos &&
      is_digit(text[length + 1])) {
    const std::size_t end = digits_end(length + 1);
    number.append(".").append(text.substr(length + 1, end - length - 1));
    length = end;
  }
  const std::optional<double> value = parse_number(number);
  return value ? LeadingNumber{*value, length} : LeadingNumber{};
}

LeadingNumber voltage_at(std::string_view name, std::size_t at, std::string_view decimal_marks) {
  const std::string_view text = name.substr(at);
  const bool bare_point = text.size() > 1 && text[0] == '.' && is_digit(text[1]) && at > 0 &&
                          std::string_view("_-= ").find(name[at - 1]) != std::string_view::npos;
  LeadingNumber number = leading_number(bare_point ? "0" + std::string(text) : text, decimal_marks);
  if (bare_point) number = number.length > 1 ? LeadingNumber{number.value, number.length - 1} : LeadingNumber{};
  const std::string_view tail = text.substr(number.length);
  if (number.length == 0 || !(tail.starts_with("e+") || tail.starts_with("e-"))) return number;
  const LeadingNumber exponent = leading_number(tail.substr(2), "");
  const auto value = parse_number(fmt::format("{:.15f}{}", number.value, tail.substr(0, 2 + exponent.length)));
  return exponent.length > 0 && value ? LeadingNumber{*value, number.length + 2 + exponent.length} : number;
}

}  // namespace twistbench
