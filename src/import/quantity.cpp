#include "src/import/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "src/text/text.hpp"

namespace twistbench {
namespace {

char letter_at(std::string_view name, std::size_t at) { return at < name.size() ? name[at] : '\0'; }
std::string_view from(std::string_view name, std::size_t at) { return name.substr(std::min(at, name.size())); }
std::size_t digits_in_front(std::string_view text) {
  return std::min(text.find_first_not_of("0123456789"), text.size());
}

// The length of the longest of these words that ends where a word does, or 0.
std::size_t whole_word(std::string_view text, std::string_view words) {
  std::size_t longest = 0;
  for (const std::string_view word : split(words, '|')) {
    if (text.starts_with(word) && !is_letter(letter_at(text, word.size()))) longest = std::max(longest, word.size());
  }
  return longest;
}

// What may follow the word for volts, joined to it or apart.
NameUnit qualifier(std::string_view text) {
  const std::size_t gap = is_separator(letter_at(text, 0)) || text.starts_with('(') ? 1 : 0;
  const std::string_view word = from(text, gap);
  if (const std::size_t length = whole_word(word,
                                            "pp|p-p|p_p|p2p|ptp|ss|pkpk|pk-pk|pk_pk|pk2pk|peak-peak|peaktopeak|"
                                            "peak2peak|peak-to-peak|peak_to_peak|peak to peak"))
    return {VoltageUnit::kVpp, false, 1, gap + length};
  if (const std::size_t length = whole_word(word, "rms|eff")) return {VoltageUnit::kVrms, false, 1, gap + length};
  if (const std::size_t length =
          whole_word(word, gap == 0 ? "p|0p|pk|peak|amp|ampl|amplitude|max|dc" : "pk|peak|amp|ampl|amplitude|dc"))
    return {std::nullopt, true, 1, gap + length};
  return {.length = gap == 0 ? whole_word(word, "ac") : 0};
}

}  // namespace

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return c >= 'a' && c <= 'z'; }
bool is_separator(char c) { return c == '_' || c == '-' || c == ' ' || c == '='; }

NameNumber leading_number(std::string_view text, std::string_view decimal_marks) {
  std::size_t length = digits_in_front(text);
  std::string number(text.substr(0, length));
  for (const std::string_view mark : split(decimal_marks, '|')) {
    const std::size_t decimals = digits_in_front(from(text, length + mark.size()));
    if (length == 0 || mark.empty() || decimals == 0 || !from(text, length).starts_with(mark)) continue;
    number.append(".").append(text.substr(length + mark.size(), decimals));
    length += mark.size() + decimals;
    break;
  }
  const std::optional<double> value = parse_number(number);
  return value ? NameNumber{*value, length} : NameNumber{};
}

NameNumber voltage_at(std::string_view name, std::size_t at) {
  const std::string_view text = from(name, at);
  const bool starts_word = at == 0 || is_separator(name[at - 1]) || name[at - 1] == '/' || name[at - 1] == '(';
  const bool is_bare_point =
      starts_word && (text.starts_with('.') || text.starts_with(',')) && is_digit(letter_at(text, 1));
  NameNumber number = leading_number(is_bare_point ? "0" + std::string(text) : text, ".|,|p|pt|dot|point|·");
  if (is_bare_point && number.length > 0) --number.length;
  const std::string_view tail = text.substr(number.length);
  if (number.length == 0 || !(tail.starts_with("e+") || tail.starts_with("e-"))) return number;
  const std::size_t exponent = digits_in_front(tail.substr(2));
  const auto value = parse_number(fmt::format("{:.15f}{}", number.value, tail.substr(0, 2 + exponent)));
  return exponent > 0 && value ? NameNumber{*value, number.length + 2 + exponent} : number;
}

bool is_inside_number(std::string_view name, std::size_t at) {
  constexpr std::size_t kLongestMark = 6;
  for (std::size_t back = 1; back <= std::min(at, kLongestMark); ++back) {
    if (voltage_at(name, at - back).length > back) return true;
  }
  return false;
}

NameUnit unit_at(std::string_view name, std::size_t at) {
  constexpr std::array<std::pair<std::string_view, double>, 7> kPrefixes{
      {{"", 1}, {"milli", 1e-3}, {"m", 1e-3}, {"u", 1e-6}, {"µ", 1e-6}, {"μ", 1e-6}, {"k", 1e3}}};
  for (const auto& [prefix, scale] : kPrefixes) {
    for (const std::string_view volts : {"volts", "volt", "v"}) {
      const std::size_t length = prefix.size() + volts.size();
      if (!from(name, at).starts_with(prefix) || !from(name, at + prefix.size()).starts_with(volts)) continue;
      const NameUnit kind = qualifier(from(name, at + length));
      if (kind.length > 0 || !is_letter(letter_at(name, at + length)))
        return {kind.unit, kind.is_amplitude, scale, length + kind.length};
    }
  }
  return {};
}

const char* doubt_before(std::string_view name, std::size_t at) {
  const char before = letter_at(name, at - 1);
  const char earlier = at > 1 ? name[at - 2] : '/';
  if (name.substr(0, at).ends_with("−") || (before == '-' && (earlier == '/' || earlier == '_' || earlier == '=')))
    return "its voltage may be negative";
  if (before == 'e' && is_digit(earlier)) return "its voltage may be an exponent";
  if (before == '.' && !is_digit(earlier) && voltage_at(name, at).length == digits_in_front(from(name, at)))
    return "the point before its voltage may be a decimal point";
  if (before == 'p' && !is_letter(earlier) && !is_digit(earlier))
    return "the p before its voltage may be a decimal point";
  // The V of 6V5 is dealt with as a unit, and that of 6Vpp_1V ends one.
  if (is_digit(earlier) && !is_separator(before) && std::string_view("/([v").find(before) == std::string_view::npos)
    return "the number before the voltage may be its whole part";
  return nullptr;
}

}  // namespace twistbench
