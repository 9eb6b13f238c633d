#include "src/import/name_scan.hpp"

#include <algorithm>
#include <array>

#include "src/text/text.hpp"

namespace twistbench {
namespace {

struct UnitWord {
  std::string_view spelling;
  std::optional<VoltageUnit> unit;
  bool is_amplitude = false;
};

constexpr std::array<UnitWord, 19> kUnits{{{"vpkpk", VoltageUnit::kVpp},
                                           {"vpk-pk", VoltageUnit::kVpp},
                                           {"vp-p", VoltageUnit::kVpp},
                                           {"v_pp", VoltageUnit::kVpp},
                                           {"v pp", VoltageUnit::kVpp},
                                           {"v-pp", VoltageUnit::kVpp},
                                           {"vpp", VoltageUnit::kVpp},
                                           {"v_rms", VoltageUnit::kVrms},
                                           {"v rms", VoltageUnit::kVrms},
                                           {"v-rms", VoltageUnit::kVrms},
                                           {"vrms", VoltageUnit::kVrms},
                                           {"vpeak", std::nullopt, true},
                                           {"vpk", std::nullopt, true},
                                           {"vp", std::nullopt, true},
                                           {"veff", VoltageUnit::kVrms},
                                           {"vac", std::nullopt},
                                           {"volts", std::nullopt},
                                           {"volt", std::nullopt},
                                           {"v", std::nullopt}}};

bool is_separator(char c) { return c == '_' || c == '-' || c == ' ' || c == '='; }

class Scanner {
 public:
  Scanner(const std::string& path, const std::vector<StateWord>& states) : states_(states), name_(fold(path)) {
    scan_.reading.path = path;
    const std::size_t dot = std::min(name_.rfind('.'), name_.size());
    extension_ = name_.substr(dot);
    name_.resize(dot);
  }

  NameScan run() {
    while (at_ < name_.size()) {
      if (take_voltage() || take_input() || take_state()) continue;
      if (const LeadingNumber number = leading_number(rest(at_), ".,"); number.length > 0) {
        scan_.numbers.push_back(number.value);
        scan_.shape += '#';
        at_ += number.length;
        continue;
      }
      const std::size_t start = at_++;
      while (is_letter(name_[start]) && is_letter(peek(at_))) ++at_;
      const std::string word = name_.substr(start, at_ - start);
      scan_.dark = scan_.dark || word == "dark" || word == "darks" || word == "darkframe";
      scan_.shape += word;
    }
    scan_.shape += extension_;
    return scan_;
  }

 private:
  char peek(std::size_t at) const { return at < name_.size() ? name_[at] : '\0'; }
  std::string_view rest(std::size_t at) const { return std::string_view(name_).substr(std::min(at, name_.size())); }
  std::size_t past_separator(std::size_t at) const { return at + (is_separator(peek(at)) ? 1 : 0); }

  // The end of `word` if it stands here whole, and otherwise 0.
  std::size_t word_end(std::size_t at, std::string_view word) const {
    if (word.empty() || !rest(at).starts_with(word)) return 0;
    const char next = peek(at + word.size());
    const bool runs_on = is_digit(word.back()) ? is_digit(next) : is_letter(next);
    return runs_on ? 0 : at + word.size();
  }

  const UnitWord* unit_at(std::size_t at) const {
    const auto* found =
        std::ranges::find_if(kUnits, [&](const UnitWord& unit) { return word_end(at, unit.spelling) != 0; });
    return found == kUnits.end() ? nullptr : found;
  }

  void note_voltage(double volts, std::optional<VoltageUnit> unit, std::size_t end) {
    NameReading& reading = scan_.reading;
    if (reading.volts.value_or(volts) != volts || (unit && reading.unit.value_or(*unit) != unit))
      scan_.doubt = "it names two voltages";
    reading.volts = volts;
    if (unit) reading.unit = unit;
    scan_.shape += '$';
    at_ = end;
  }

  // Whether a number of one or two digits and a separator stand just before `at`, as in 6_5Vpp.
  bool may_be_decimals(std::size_t at) const {
    if (at < 2 || (name_[at - 1] != '_' && name_[at - 1] != '-' && name_[at - 1] != ' ')) return false;
    std::size_t start = at - 1;
    while (start > 0 && is_digit(name_[start - 1])) --start;
    const std::size_t digits = at - 1 - start;
    return digits >= 1 && digits <= 2 &&
           (start == 0 || name_[start - 1] == '/' || name_[start - 1] == '_' || name_[start - 1] == ' ');
  }

  // Why the voltage at `at_`, whose unit ends at `end`, could be another; null if it could not.
  const char* doubt_about(std::string_view digits, bool milli, const UnitWord& unit, std::size_t end) const {
    const bool whole = std::ranges::all_of(digits, is_digit);
    const bool after_letter = at_ > 0 && is_letter(name_[at_ - 1]);
    if (unit.is_amplitude) return "its volts are an amplitude, which is neither peak-to-peak nor rms";
    if (whole && may_be_decimals(at_)) return "the number before the voltage may be its whole part";
    if (whole && unit.unit && is_digit(peek(end))) return "the number after the voltage may be its decimals";
    if (milli && digits.size() > 4 && !is_digit(digits[digits.size() - 4]))
      return "its millivolts may have a thousands separator";
    if (after_letter && at_ > 1 && name_[at_ - 1] == 'e' && is_digit(name_[at_ - 2]))
      return "its voltage may be an exponent";
    if (after_letter && peek(end) == '.' && digits.find('.') != std::string_view::npos)
      return "the point in its voltage may separate two numbers";
    return nullptr;
  }

  bool take_voltage() {
    const LeadingNumber number = voltage_at(name_, at_, ".,p");
    if (number.length == 0) return take_voltage_after_unit();
    const std::size_t after = at_ + number.length;
    const bool milli = peek(past_separator(after)) == 'm';
    const std::size_t unit_start = past_separator(after) + (milli ? 1 : 0);
    const UnitWord* unit = unit_at(unit_start);
    if (unit == nullptr) return false;
    std::size_t end = unit_start + unit->spelling.size();
    // In 6_V.png and "6 V.png" the V is a state.
    const bool detached_v = unit->spelling == "v" && !milli && unit_start > after;
    if (detached_v && (name_[after] != ' ' || end == name_.size())) return false;
    const std::string_view digits = rest(at_).substr(0, number.length);
    const bool whole = std::ranges::all_of(digits, is_digit);
    double volts = milli ? number.value / 1000 : number.value;
    if (const char* doubt = doubt_about(digits, milli, *unit, end)) scan_.doubt = doubt;
    if (whole && !milli && unit->spelling == "v" && is_digit(peek(end))) {
      const LeadingNumber spelled = leading_number(rest(at_), "v");
      volts = spelled.value;
      end = at_ + spelled.length;
    }
    note_voltage(volts, unit->unit, end);
    return true;
  }

  bool take_voltage_after_unit() {
    const UnitWord* unit = unit_at(at_);
    if (unit == nullptr || unit->is_amplitude) return false;
    const std::size_t after = at_ + unit->spelling.size();
    const std::size_t start = past_separator(after);
    const LeadingNumber number = voltage_at(name_, std::min(start, name_.size()), ".,p");
    // V_1.png is the first repeat of a state; V=1 and V1.5/ are voltages.
    const bool names_a_folder = peek(start + number.length) == '/';
    if (number.length == 0 || (!unit->unit && peek(after) != '=' && !names_a_folder)) return false;
    if (leading_number(rest(start), "_").length > number.length)
      scan_.doubt = "the number after the voltage may be its decimals";
    const UnitWord* repeated = peek(start + number.length) == 'v' ? unit_at(start + number.length) : nullptr;
    note_voltage(number.value, repeated != nullptr && repeated->unit ? repeated->unit : unit->unit,
                 start + number.length + (repeated != nullptr ? repeated->spelling.size() : 0));
    return true;
  }

  bool take_input() {
    static const std::vector<StateWord> inputs = state_words();
    for (const StateWord& word : inputs) {
      std::size_t end = 0;
      for (const std::string_view prefix : {"input", "in"}) {
        if (end == 0 && rest(at_).starts_with(prefix))
          end = word_end(past_separator(at_ + prefix.size()), word.spelling);
      }
      if (end == 0 && word.spelling.size() == 1) end = word_end(at_, word.spelling + "in");
      if (end == 0) continue;
      scan_.reading.input = word.state;
      scan_.shape += '^';
      at_ = end;
      return true;
    }
    return false;
  }

  bool take_state() {
    const auto word =
        std::ranges::find_if(states_, [&](const StateWord& known) { return word_end(at_, known.spelling) != 0; });
    if (word == states_.end()) return false;
    scan_.states.push_back(word->state);
    scan_.shape += '@';
    at_ += word->spelling.size();
    return true;
  }

  const std::vector<StateWord>& states_;
  std::string name_;
  std::string extension_;
  std::size_t at_ = 0;
  NameScan scan_;
};

}  // namespace

NameScan scan_name(const std::string& path, const std::vector<StateWord>& states) {
  return Scanner(path, states).run();
}

}  // namespace twistbench
