#include "src/store/stokes_csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/errors.hpp"
#include "src/store/name_reading.hpp"
#include "src/text/delimited.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// "Voltage (Vpp)", " V_pp " and "VPP [V]" all name the column vpp.
std::string column_name(std::string_view heading) {
  std::string name = fold(heading);
  std::erase_if(name, [](char c) { return !is_letter(c) && !is_digit(c); });
  for (const char* unit : {"vpp", "vrms"}) {
    if (name == std::string(unit) + "v" || name == "voltage" + std::string(unit)) return unit;
  }
  return name;
}

class StokesTable {
 public:
  StokesTable(std::string file_name, const Experiment& experiment)
      : file_(std::move(file_name)), experiment_(experiment) {}

  void read_line(std::string_view line, int number) {
    line_ = number;
    if (columns_.empty()) {
      find_header(line);
      return;
    }
    split_cells(line, separator_, cells_);
    if (cells_.empty() || trim(without_comment(line)).empty()) return;
    if (cells_.size() > width_)
      refuse(fmt::format("{} cells under {} headings; with decimal commas, separate them by semicolons", cells_.size(),
                         width_));
    if (column_name(cell("s1")) == "s1" || is_row_of_units()) return;
    // Empty cells have their separators, so a row with too few of them was cut off.
    const std::size_t needed = std::max({columns_.at("s1"), columns_.at("s2"), columns_.at("s3")});
    if (cells_.size() <= needed &&
        (separator_ == kBlanks || std::cmp_less(std::ranges::count(line, separator_), needed)))
      refuse("the row is cut short");
    add_row();
  }

  Measurements finish() {
    if (columns_.empty()) {
      throw InputError(file_ +
                       ": no header line was found; expected the columns vpp or vrms, s1, s2 and s3. To analyse "
                       "images, give their folder");
    }
    if (result_.points.empty()) throw InputError(file_ + ": there are no rows under the header");
    if (!experiment_.cell.slices_given) {
      for (MeasuredPoint& point : result_.points) point.slices.resize(slices_seen_);
    }
    require_within_limits(result_.points.size(), slices_seen_);
    result_.findings.provenance.emplace_back("Table of Stokes vectors", file_);
    return std::move(result_);
  }

 private:
  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line_, reason));
  }
  bool has(const std::string& column) const { return columns_.contains(column); }

  void find_header(std::string_view line) {
    static const std::vector<std::string> known{"vpp", "vrms", "input", "slice", "s0",    "s1",
                                                "s2",  "s3",   "s1err", "s2err", "s3err", "simulated"};
    for (const char separator : {';', '\t', ',', '|', kBlanks}) {
      split_cells(line, separator, cells_);
      std::vector<std::string> names(cells_.size());
      std::ranges::transform(cells_, names.begin(), column_name);
      const auto count = [&](const std::string& name) { return std::ranges::count(names, name); };
      // A title may mention s1 and s2 too, but it has many other words.
      const bool is_prose = separator == kBlanks && 2 * std::ranges::count_if(known, count) < std::ssize(names) + 2;
      if (count("s1") == 0 || count("s2") == 0 || is_prose) continue;
      for (const std::string& name : known) {
        if (count(name) > 1) refuse(fmt::format("the column {} is repeated", name));
        if (count(name) == 1) columns_[name] = std::ranges::find(names, name) - names.begin();
      }
      separator_ = separator;
      width_ = names.size();
      check_header();
      return;
    }
  }

  void check_header() const {
    if (!has("s3")) refuse("the column s3 is missing; leave its cells empty if it was not measured");
    if (!has("vpp") && !has("vrms"))
      refuse("expected a column named vpp or vrms, which says whether the volts are peak-to-peak or rms");
    if (!has("input") && experiment_.inputs.size() > 1)
      refuse("light.inputs lists several states, so a column named input is needed");
    if (!has("slice") && experiment_.cell.plate.slices > 1)
      refuse("cell.slices is more than 1, so a column named slice is needed");
  }

  bool is_row_of_units() const {
    return result_.points.empty() && column_name(cell(has("vpp") ? "vpp" : "vrms")).starts_with('v') &&
           std::ranges::none_of(cell("s1"), is_digit);
  }

  InputState read_input() const {
    if (!has("input")) return experiment_.inputs.front();
    static const std::vector<StateWord> words = state_words();
    const auto word = std::ranges::find(words, fold(cell("input")), &StateWord::spelling);
    const std::optional<InputState> input = InputState::parse(word != words.end() ? word->state : cell("input"));
    if (!input) refuse(fmt::format("input: expected H, V, D, A, R or L, found '{}'", cell("input").substr(0, 40)));
    return *input;
  }

  std::string_view cell(const std::string& column) const {
    const auto found = columns_.find(column);
    return found != columns_.end() && found->second < cells_.size() ? cells_[found->second] : "";
  }

  // NaN for an empty cell.
  double number(const std::string& column, double low, double high) const {
    if (cell(column).empty() || fold(cell(column)) == "nan") return kUnknownValue;
    const std::optional<double> value = parse_number(cell(column), true);
    if (!value || *value < low || *value > high) {
      const std::string range = high < 1e300 ? fmt::format(" from {} to {}", low, high) : "";
      refuse(fmt::format("{}: expected a {}number{}, found '{}'", column, low >= 0 && range.empty() ? "positive " : "",
                         range, cell(column).substr(0, 40)));
    }
    return *value;
  }

  Voltage read_voltage() const {
    const double vpp = number("vpp", 0, kMaxVrms);
    const double vrms = number("vrms", 0, kMaxVrms / 2);
    if (std::isnan(vpp) && std::isnan(vrms)) refuse("the voltage is missing");
    const Waveform waveform = experiment_.sweep.waveform;
    const Voltage voltage = std::isnan(vpp) ? Voltage::of(Vrms{vrms}, waveform) : Voltage::of(Vpp{vpp}, waveform);
    if (std::abs(voltage.vrms.volts - vrms) > 0.01 * vrms + 0.01) refuse("vpp and vrms disagree; check sweep.waveform");
    return voltage;
  }

  SliceVector read_vector() const {
    // Past this, the values are plainly not normalised.
    constexpr double kLargest = 1.5;
    const double s0 = has("s0") ? number("s0", 1e-300, 1e300) : 1;
    SliceVector vector;
    for (int k = 0; k < 3; ++k) {
      const std::string name = fmt::format("s{}", k + 1);
      vector.s[k] = number(name, -1e300, 1e300) / s0;
      if (std::abs(vector.s[k]) > kLargest)
        refuse(fmt::format("{} is {:.4g}; expected -1 to 1, or a column s0 to divide by", name, vector.s[k]));
      vector.covariance[k] = {};
      vector.covariance[k][k] = square(number(name + "err", 0, 1e300) / s0);
    }
    if (has("s0") && length(vector.s) < 0.01)
      refuse("s1, s2 and s3 are tiny beside s0; if they are normalised already, rename the column s0");
    if (std::isnan(vector.s[0]) && std::isnan(vector.s[1]) && std::isnan(vector.s[2]) && !has("slice"))
      refuse("s1, s2 and s3 are all empty");
    if (experiment_.images.flip_s3) vector.s[2] = -vector.s[2];
    return vector;
  }

  int read_slice() {
    const int slices = experiment_.cell.slices_given ? experiment_.cell.plate.slices : kMaxSlices;
    const double slice = has("slice") ? number("slice", 0, slices - 1) : 0;
    if (slice != std::floor(slice)) refuse("slice: expected a whole number, counted from 0");
    slices_seen_ = std::max(slices_seen_, static_cast<int>(slice) + 1);
    return static_cast<int>(slice);
  }

  void add_row() {
    const Voltage voltage = read_voltage();
    const InputState input = read_input();
    const int slice = read_slice();
    // A slice that comes again at the same voltage and input belongs to a new point.
    Filling& filling = fillings_[{voltage.vpp.volts, input.label}];
    const std::size_t visit = filling.rows_of_slice[slice]++;
    if (visit == filling.points.size()) {
      filling.points.push_back(result_.points.size());
      require_within_limits(result_.points.size() + 1, std::max(slices_seen_, experiment_.cell.plate.slices));
      result_.points.push_back({{static_cast<int>(result_.points.size()) + 1, voltage, input},
                                std::vector<SliceVector>(experiment_.cell.plate.slices)});
    }
    std::vector<SliceVector>& slices = result_.points[filling.points[visit]].slices;
    if (slice >= std::ssize(slices)) slices.resize(slice + 1);
    slices[slice] = read_vector();
    result_.findings.simulated = result_.findings.simulated || fold(cell("simulated")) == "true";
  }

  struct Filling {
    std::vector<std::size_t> points;
    std::map<int, std::size_t> rows_of_slice;
  };

  std::string file_;
  const Experiment& experiment_;
  int line_ = 0;
  char separator_ = ',';
  std::size_t width_ = 0;
  std::map<std::string, std::size_t> columns_;
  std::vector<std::string_view> cells_;
  std::map<std::pair<double, std::string>, Filling> fillings_;
  int slices_seen_ = 1;
  Measurements result_;
};

}  // namespace

Measurements parse_stokes_csv(std::string bytes, const std::string& file_name, const Experiment& experiment) {
  const std::string text = decode_text(std::move(bytes));
  StokesTable table(file_name, experiment);
  for_each_record(text, [&](std::string_view record, int number) { table.read_line(record, number); });
  return table.finish();
}

}  // namespace twistbench
