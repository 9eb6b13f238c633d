#include "src/store/name_reading.hpp"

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

}  // namespace twistbench
