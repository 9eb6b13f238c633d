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
    const char before = name_[at - 1];
    const bool after_decimal_mark =
        at >= 2 && (before == '.' || before == ',' || before == 'p') && is_digit(name_[at - 2]);
    return is_letter(name_[at]) ? is_letter(before) : is_digit(name_[at]) && (is_digit(before) || after_decimal_mark);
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
    const Kind kind = pattern_.parts_[part].kind;
    std::optional<double>& field = kind == Kind::kIndex ? reading_.index : reading_.volts;
    // 6_5 is a decimal only where no star could have taken the 6_.
    const bool star_before = std::any_of(pattern_.parts_.begin(), pattern_.parts_.begin() + part,
                                         [](const Part& earlier) { return earlier.kind == Kind::kStar; });
    for (const std::string_view marks :
         {kind == Kind::kIndex ? "." : ".,p", "", star_before || kind == Kind::kIndex ? "" : "_"}) {
      const LeadingNumber number = kind == Kind::kIndex ? leading_number(std::string_view(name_).substr(at), marks)
                                                        : voltage_at(name_, at, marks);
      if (number.length == 0 || !match(part + 1, at + number.length) || field.value_or(number.value) != number.value)
        continue;
      field = number.value;
      if (kind != Kind::kIndex) reading_.unit = kind == Kind::kVpp ? VoltageUnit::kVpp : VoltageUnit::kVrms;
      return true;
    }
    return false;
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
