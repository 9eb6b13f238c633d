#include "src/import/name_reading.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <regex>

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

std::string with_zero_volts(const std::string& path, std::string_view zero) {
  constexpr std::size_t kLongestPath = 1000;
  static const std::regex off(
      "(^|[/_ -])((v|voltage|field)?[_ -]?off|no[_ -]?(voltage|field)|zero|0 ?v(olts?)?)(?=$|[/_ .-])");
  const std::string name = fold(path);
  std::smatch word;
  if (name.size() > kLongestPath || !std::regex_search(name, word, off)) return "";
  return fmt::format("{}{}{}{}", word.prefix().str(), word.str(1), zero, word.suffix().str());
}

}  // namespace twistbench
