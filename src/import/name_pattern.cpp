#include "src/import/name_pattern.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "analysis/errors.hpp"
#include "src/text/text.hpp"

namespace twistbench {

// Backtracks, and remembers its dead ends so that many stars stay cheap.
class NamePattern::Matcher {
 public:
  Matcher(const NamePattern& pattern, const std::string& path) : pattern_(pattern), name_(fold(path)), reading_{path} {}

  std::optional<NameReading> run() { return match(0, 0) ? std::optional(reading_) : std::nullopt; }

 private:
  bool is_star(std::size_t part) const {
    return part < pattern_.parts_.size() && pattern_.parts_[part].kind == Kind::kStar;
  }

  bool match(std::size_t part, std::size_t at) {
    if (part == pattern_.parts_.size()) return at == name_.size();
    if (!tried_.emplace(part, at).second) return false;
    const Part& wanted = pattern_.parts_[part];
    switch (wanted.kind) {
      case Kind::kLiteral:
        return name_.compare(at, wanted.text.size(), wanted.text) == 0 && match(part + 1, at + wanted.text.size());
      case Kind::kStar: return match(part + 1, at) || (at < name_.size() && name_[at] != '/' && match(part, at + 1));
      case Kind::kInput: return match_word(part, at, pattern_.inputs_, reading_.input);
      case Kind::kState: return match_word(part, at, pattern_.states_, reading_.state);
      default: return match_number(part, at);
    }
  }

  // A star may not take a bite out of a word or a number: extra.png does not end in the state A.
  bool cuts_a_run(std::size_t at) const {
    if (at == 0 || at >= name_.size()) return false;
    return (is_letter(name_[at]) && is_letter(name_[at - 1])) || is_inside_number(name_, at);
  }

  bool match_word(std::size_t part, std::size_t at, const std::vector<StateWord>& words, std::string& field) {
    if (is_star(part - 1) && cuts_a_run(at)) return false;
    for (const StateWord& word : words) {
      const std::size_t end = at + word.spelling.size();
      if (name_.compare(at, word.spelling.size(), word.spelling) != 0 || (is_star(part + 1) && cuts_a_run(end)))
        continue;
      if (!match(part + 1, end) || (!field.empty() && field != word.state)) continue;
      field = word.state;
      return true;
    }
    return false;
  }

  bool match_number(std::size_t part, std::size_t at) {
    if (is_star(part - 1) && cuts_a_run(at)) return false;
    const std::string_view text = std::string_view(name_).substr(at);
    if (pattern_.parts_[part].kind == Kind::kIndex) {
      return std::ranges::any_of(std::array{leading_number(text, "."), leading_number(text, "")},
                                 [&](const NameNumber& number) {
                                   if (number.length == 0 || !match(part + 1, at + number.length) ||
                                       reading_.index.value_or(number.value) != number.value)
                                     return false;
                                   reading_.index = number.value;
                                   return true;
                                 });
    }
    // 6_5 is a decimal only where no star could have taken the 6_.
    const bool star_before = std::any_of(pattern_.parts_.begin(), pattern_.parts_.begin() + part,
                                         [](const Part& earlier) { return earlier.kind == Kind::kStar; });
    return std::ranges::any_of(
        std::array{voltage_at(name_, at), leading_number(text, ""), leading_number(text, star_before ? "" : "_")},
        [&](const NameNumber& number) { return number.length > 0 && match_voltage(part, at, number); });
  }

  // The unit that the name itself gives counts, whatever the pattern makes of its letters.
  bool match_voltage(std::size_t part, std::size_t at, NameNumber number) {
    const std::size_t end = at + number.length;
    if (is_star(part + 1) && is_inside_number(name_, end)) return false;
    const bool is_apart = end < name_.size() && is_separator(name_[end]);
    const NameUnit unit = unit_at(name_, end + (is_apart ? 1 : 0));
    const NameNumber spelled = leading_number(std::string_view(name_).substr(at), "v");
    const bool has_v_for_point = spelled.length > number.length && unit.is_bare_v();
    if (has_v_for_point) number.value = spelled.value;
    // {vpp}Vpp also stands for 340mVpp.
    const bool skips_prefix = !is_apart && unit.length > 0 && unit.scale != 1;
    if (!match(part + 1, end) && !(skips_prefix && match(part + 1, name_.find('v', end)))) return false;
    const double volts = number.value / (1 / unit.scale);
    if (reading_.volts.value_or(volts) != volts) return false;
    reading_.volts = volts;
    reading_.unit = pattern_.parts_[part].kind == Kind::kVpp ? VoltageUnit::kVpp : VoltageUnit::kVrms;
    if (unit.is_amplitude) reading_.doubt = "its volts are an amplitude, which is neither peak-to-peak nor rms";
    if (unit.unit && unit.unit != reading_.unit)
      reading_.doubt = "its name and the pattern disagree on peak-to-peak or rms";
    if (const char* doubt = is_star(part - 1) ? doubt_before(name_, at) : nullptr) reading_.doubt = doubt;
    if (is_star(part + 1) && unit.length == 0 && end + 1 < name_.size() && is_digit(name_[end + 1]) && !is_apart)
      reading_.doubt = "the number after the voltage may be its decimals";
    return true;
  }

  const NamePattern& pattern_;
  std::string name_;
  NameReading reading_;
  std::set<std::pair<std::size_t, std::size_t>> tried_;
};

NamePattern::NamePattern(std::string_view pattern, const std::map<std::string, std::string>& states)
    : states_(state_words(states)), inputs_(state_words()) {
  static const std::map<std::string, Kind> placeholders{{"{vpp}", Kind::kVpp},
                                                        {"{vrms}", Kind::kVrms},
                                                        {"{input}", Kind::kInput},
                                                        {"{state}", Kind::kState},
                                                        {"{index}", Kind::kIndex}};
  constexpr std::size_t kLongestPattern = 1000;
  if (pattern.size() > kLongestPattern)
    throw InputError(fmt::format("the pattern is over the limit of {} characters", kLongestPattern));
  std::string text = fold(pattern);
  std::ranges::replace(text, '\\', '/');
  for (std::size_t at = text.starts_with("./") ? 2 : 0; at < text.size();) {
    std::size_t end = std::min(text.find_first_of("*{", at), text.size());
    if (end > at) {
      parts_.push_back({Kind::kLiteral, text.substr(at, end - at)});
    } else if (text[at] == '*') {
      parts_.push_back({Kind::kStar});
      ++end;
    } else {
      end = std::min(text.find('}', at), text.size() - 1) + 1;
      const auto known = placeholders.find(text.substr(at, end - at));
      if (known == placeholders.end()) {
        throw InputError(
            fmt::format("{} is no placeholder; expected {{vpp}}, {{vrms}}, {{input}}, {{state}}, {{index}} or *",
                        text.substr(at, end - at)));
      }
      parts_.push_back({known->second});
    }
    at = end;
  }
  if (std::ranges::count(parts_, Kind::kVpp, &Part::kind) > 0 &&
      std::ranges::count(parts_, Kind::kVrms, &Part::kind) > 0) {
    throw InputError("a pattern takes {vpp} or {vrms}, not both");
  }
}

std::optional<NameReading> NamePattern::match(const std::string& path) const { return Matcher(*this, path).run(); }

}  // namespace twistbench
