#include "src/import/name_scan.hpp"

#include <algorithm>
#include <array>

#include "src/text/text.hpp"

namespace twistbench {
namespace {

class Scanner {
 public:
  Scanner(const std::string& path, const std::vector<StateWord>& states, InputMark mark)
      : states_(states), mark_(mark), name_(fold(path)) {
    scan_.reading.path = path;
    const std::size_t dot = std::min(name_.rfind('.'), name_.size());
    extension_ = name_.substr(dot);
    name_.resize(dot);
  }

  NameScan run() {
    while (at_ < name_.size()) {
      if (take_voltage() || take_input() || take_state()) continue;
      if (const NameNumber number = leading_number(rest(at_), ".|,"); number.length > 0) {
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

  void note_voltage(double volts, std::optional<VoltageUnit> unit, std::size_t end) {
    NameReading& reading = scan_.reading;
    if (reading.volts.value_or(volts) != volts || (unit && reading.unit.value_or(*unit) != unit))
      reading.doubt = "it names two voltages";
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
  const char* doubt_about(std::string_view digits, const NameUnit& unit, std::size_t end) const {
    const bool whole = std::ranges::all_of(digits, is_digit);
    if (unit.is_amplitude) return "its volts are an amplitude, which is neither peak-to-peak nor rms";
    if (whole && may_be_decimals(at_)) return "the number before the voltage may be its whole part";
    if (!unit.is_bare_v() && is_digit(peek(end))) return "the number after the voltage may be its decimals";
    if (unit.scale < 1 && digits.size() > 4 && !is_digit(digits[digits.size() - 4]))
      return "its millivolts may have a thousands separator";
    if (at_ > 0 && is_letter(name_[at_ - 1]) && peek(end) == '.' && digits.find('.') != std::string_view::npos)
      return "the point in its voltage may separate two numbers";
    return doubt_before(name_, at_);
  }

  bool take_voltage() {
    const NameNumber number = voltage_at(name_, at_);
    if (number.length == 0) return take_voltage_after_unit();
    const std::size_t after = at_ + number.length;
    const std::size_t unit_start = past_separator(after);
    NameUnit unit = unit_at(name_, unit_start);
    if (unit.length == 0) return false;
    std::size_t end = unit_start + unit.length;
    // In 6_V.png and "6 V.png" the V is a state.
    if (unit.is_bare_v() && unit_start > after && (name_[after] != ' ' || end == name_.size())) return false;
    double volts = number.value / (1 / unit.scale);
    if (const NameNumber spelled = leading_number(rest(at_), "v"); unit.is_bare_v() && spelled.length > number.length) {
      volts = spelled.value;
      end = at_ + spelled.length;
      const NameUnit kind = unit_at("v" + std::string(rest(end)), 0);
      if (kind.length > 1) end += (unit = kind).length - 1;
    }
    if (const char* doubt = doubt_about(rest(at_).substr(0, number.length), unit, end)) scan_.reading.doubt = doubt;
    note_voltage(volts, unit.unit, end);
    return true;
  }

  bool take_voltage_after_unit() {
    const NameUnit unit = unit_at(name_, at_);
    if (unit.length == 0) return false;
    const std::size_t after = at_ + unit.length;
    const std::size_t start = past_separator(after);
    const NameNumber number = voltage_at(name_, start);
    const std::size_t end = start + number.length;
    // V_1.png is the first repeat of a state; V=1 and V1.5/ are voltages.
    if (number.length == 0 || (!unit.unit && !unit.is_amplitude && peek(after) != '=' && peek(end) != '/'))
      return false;
    const NameUnit repeated = unit_at(name_, end);
    std::string& doubt = scan_.reading.doubt;
    if (leading_number(rest(start), "_").length > number.length)
      doubt = "the number after the voltage may be its decimals";
    if (repeated.length == 0 && is_letter(peek(end)) &&
        std::string_view("mku").find(peek(end)) != std::string_view::npos)
      doubt = "the letter after the voltage may be a prefix";
    if (unit.is_amplitude || repeated.is_amplitude)
      doubt = "its volts are an amplitude, which is neither peak-to-peak nor rms";
    note_voltage(number.value / (1 / (repeated.length > 0 ? repeated : unit).scale),
                 repeated.unit ? repeated.unit : unit.unit, end + repeated.length);
    return true;
  }

  // The end of a state that is marked as the input before it, as in input_D, or else 0.
  std::size_t input_after_mark(std::size_t at, const StateWord& word) const {
    for (const std::string_view mark : {"inputpol", "input_pol", "input", "incident", "in"}) {
      if (!rest(at).starts_with(mark)) continue;
      if (const std::size_t end = word_end(past_separator(at + mark.size()), word.spelling)) return end;
    }
    return 0;
  }

  // Likewise for D_in.
  std::size_t input_before_mark(const StateWord& word, const std::vector<StateWord>& all) const {
    if (!rest(at_).starts_with(word.spelling)) return 0;
    const std::size_t after = at_ + word.spelling.size();
    const std::size_t start = past_separator(after);
    if (start == after && word.spelling.size() == 1 && word_end(start, "in") != 0) return start + 2;
    const auto is_marked = [&](const StateWord& other) { return input_after_mark(start, other) != 0; };
    if (mark_ == InputMark::kBeforeOnly || (mark_ == InputMark::kBeforeFirst && std::ranges::any_of(all, is_marked)))
      return 0;
    return std::max({start > after ? word_end(start, "in") : 0, word_end(start, "input"), word_end(start, "incident")});
  }

  bool take_input() {
    static const std::vector<StateWord> inputs = state_words();
    const auto end_of = [&](const StateWord& word) {
      return std::max(input_after_mark(at_, word), input_before_mark(word, inputs));
    };
    const auto found = std::ranges::find_if(inputs, [&](const StateWord& word) { return end_of(word) != 0; });
    if (found == inputs.end()) return false;
    at_ = end_of(*found);
    scan_.reading.input = found->state;
    scan_.shape += '^';
    return true;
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
  InputMark mark_;
  std::string name_;
  std::string extension_;
  std::size_t at_ = 0;
  NameScan scan_;
};

}  // namespace

NameScan scan_name(const std::string& path, const std::vector<StateWord>& states, InputMark mark) {
  return Scanner(path, states, mark).run();
}

}  // namespace twistbench
