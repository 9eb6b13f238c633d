#include "src/import/stokes_columns.hpp"

#include <algorithm>
#include <regex>

#include "src/experiment/input_state.hpp"
#include "src/import/name_reading.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::string letters_and_digits(std::string text) {
  for (const auto& [symbol, spelling] : {std::pair<std::string_view, const char*>{"µ", "u"},
                                         {"μ", "u"},
                                         {"σ", "sigma"},
                                         {"Δ", "delta"},
                                         {"δ", "delta"},
                                         {"±", "err"},
                                         {"₀", "0"},
                                         {"₁", "1"},
                                         {"₂", "2"},
                                         {"₃", "3"},
                                         {"%", "percent"}}) {
    for (std::size_t at = text.find(symbol); at != std::string::npos; at = text.find(symbol))
      text.replace(at, symbol.size(), spelling);
  }
  std::erase_if(text, [](char c) { return !is_letter(c) && !is_digit(c); });
  return text;
}

bool is_exact_name(const std::string& name) {
  static const std::regex exact("vpp|vrms|input|slice|s[0-3]|s[1-3]err|simulated");
  return std::regex_match(name, exact);
}

}  // namespace

std::optional<InputState> read_input_cell(std::string_view cell) {
  static const std::vector<StateWord> words = state_words();
  const auto word = std::ranges::find(words, fold(cell), &StateWord::spelling);
  return parse_input_state(word != words.end() ? word->state : cell);
}

ColumnHeading read_heading(std::string_view heading) {
  constexpr std::size_t kLongestHeading = 80;
  if (heading.size() > kLongestHeading) return {};
  const std::string text = letters_and_digits(fold(heading));
  if (is_exact_name(text)) return {.name = text, .is_exact = true};
  for (const char* unit : {"vpp", "vrms"}) {
    if (text == std::string(unit) + "v" || text == "voltage" + std::string(unit))
      return {.name = unit, .is_exact = true};
  }

  static const std::regex voltage(
      "(?:applied|drive|cell|generator)?(?:voltage|volts|amplitude|ampl?|u|v)?(m?)v?(pp|pkpk|peaktopeak|rms|eff)(?:in)?"
      "(m?)(?:v|volts?|vpp|vrms)?");
  static const std::regex input(
      "(?:input|in|incident|prepared|probe)(?:state|pol|polari[sz]ation|polari[sz]ationstate|sop|label)|(?:state|pol|"
      "polari[sz]ation|sop)in(?:put)?|inputs");
  static const std::regex slice("(?:slice|sector)(?:no|nr|num|number|index|idx|id)?");
  static const std::string error_word =
      "(?:err|error|errors|sigma|std|stdev|stddev|stderr|sd|se|sem|unc|uncertainty|delta)";
  static const std::string stokes_name =
      "(norm|normali[sz]ed)?(?:stokes(?:parameter)?s?|s)([0-3])(s0|norm|normali[sz]ed)?";
  static const std::string stokes_unit =
      "([munp]?w|[munp]?v|[munp]?a|au|arb|arbu|arbunits?|counts?|cts|adu|percent|norm|normali[sz]ed)?";
  static const std::regex stokes("(" + error_word + ")?" + stokes_name + "(" + error_word + ")?" + stokes_unit);
  std::smatch parts;
  if (std::regex_match(text, parts, voltage) && text != "pp" && text != "rms" && text != "eff") {
    return {.name = parts[2] == "rms" || parts[2] == "eff" ? "vrms" : "vpp",
            .scale = parts.length(1) + parts.length(3) > 0 ? 1e-3 : 1};
  }
  static const std::regex dop("(?:dop|degreeofpolari[sz]ation(?:dop)?)(?:in)?(percent)?");
  if (std::regex_match(text, parts, dop))
    return {.name = "dop", .unit = parts[1], .scale = parts[1].matched ? 0.01 : 1, .is_exact = text == "dop"};
  if (std::regex_match(text, input)) return {"input"};
  if (std::regex_match(text, slice)) return {"slice"};
  if (!std::regex_match(text, parts, stokes)) return {};
  const bool is_error = parts[1].matched || parts[5].matched;
  if (is_error && parts[3] == "0") return {};
  const std::string unit = parts[6];
  const bool is_divided = parts[2].matched || parts[4].matched || unit.starts_with("norm") || unit == "percent";
  return {"s" + parts.str(3) + (is_error ? "err" : ""), is_divided ? "norm" : unit, unit == "percent" ? 0.01 : 1};
}

}  // namespace twistbench
