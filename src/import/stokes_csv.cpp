#include "src/import/stokes_csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/average.hpp"
#include "analysis/errors.hpp"
#include "src/import/dop_column.hpp"
#include "src/import/name_reading.hpp"
#include "src/import/stokes_columns.hpp"
#include "src/import/time_series.hpp"
#include "src/limits.hpp"
#include "src/text/cell_numbers.hpp"
#include "src/text/delimited.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

class StokesTable {
 public:
  // `text` is the whole table, and must outlive this.
  // `divides_if_unsure` settles a table in which only S0 has a unit, so that s1 to s3 may be normalised or not.
  StokesTable(std::string_view text, std::string file_name, const ImportOptions& options, bool divides_if_unsure)
      : text_(text), file_(std::move(file_name)), options_(options), divides_(divides_if_unsure) {}

  bool is_unsure() const { return is_unsure_; }
  bool is_series() const { return is_series_; }
  // How far the vectors' lengths are from 1, or from their stated degree of polarization, on average.
  double length_miss() const { return length_miss_.mean(); }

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
    if ((!parse_number(cell("s1"), true) && read_heading(cell("s1")).name == "s1") || is_row_of_units()) return;
    const auto has_number = [&](const char* column) { return numbers_.parse(cell(column)).has_value(); };
    if (is_series_ && std::ranges::none_of(std::array{"s1", "s2", "s3"}, has_number)) {
      series_.add_row_without_numbers();
      return;
    }
    // Empty cells have their separators, so a row with too few of them was cut off.
    const std::size_t needed = std::max({columns_.at("s1"), columns_.at("s2"), columns_.at("s3")});
    if (cells_.size() <= needed &&
        (separator_ == kBlanks || std::cmp_less(std::ranges::count(line, separator_), needed)))
      refuse("the row is cut short");
    if (is_series_) {
      add_sample();
    } else {
      add_row();
    }
  }

  VectorTable finish() {
    if (columns_.empty()) {
      throw InputError(file_ +
                       ": no header line was found; expected the columns vpp or vrms, s1, s2 and s3, or powers under "
                       "H, V, D, A, R and L. To analyse images, give their folder");
    }
    if (!series_.empty()) series_.average_into(result_, file_, options_.inputs.front());
    if (result_.points.empty()) throw InputError(file_ + ": there are no rows under the header");
    if (!options_.slices) {
      for (MeasuredPoint& point : result_.points) point.slices.resize(slices_seen_);
    }
    require_within_limits(result_.points.size(), slices_seen_);
    if (blank_errors_ > 0 && blank_errors_ < rows_ * 3)
      result_.origin.notes.push_back(fmt::format(
          "{} error cell(s) are blank; a fit gives each the largest error of its row, or else of the table.",
          blank_errors_));
    if (dop_) dop_->report(result_, file_, series_.least_power());
    result_.origin.provenance.emplace_back("Table of Stokes vectors", file_);
    return std::move(result_);
  }

 private:
  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line_, reason));
  }
  bool has(const std::string& column) const { return columns_.contains(column); }

  void add_sample() {
    double power = kUnknownValue;
    if (power_ && power_->place < cells_.size()) power = numbers_.parse(cells_[power_->place]).value_or(kUnknownValue);
    if (power_ && power_->is_in_dbm) power = std::pow(10.0, power / 10);
    try {
      SliceVector vector = read_vector();
      if (dop_ && dop_->lacks_length(vector, cell("dop"))) {
        series_.add_row_without_numbers();
        return;
      }
      apply_dop(vector, power);
      series_.add(vector.s, power);
    } catch (const InputError& error) {
      series_.add_refused(error.what(), power);
    }
  }

  void find_header(std::string_view line) {
    for (const char separator : {';', '\t', ',', '|', kBlanks}) {
      split_cells(line, separator, cells_);
      std::vector<ColumnHeading> headings(cells_.size());
      std::ranges::transform(cells_, headings.begin(), read_heading);
      const auto count = [&](const char* name) { return std::ranges::count(headings, name, &ColumnHeading::name); };
      // A title may mention s1 and s2 too, but it has many other words.
      const bool is_prose = separator == kBlanks && 2 * (std::ssize(headings) - count("")) < std::ssize(headings) + 2;
      if (count("s1") == 0 || count("s2") == 0 || is_prose) continue;
      separator_ = separator;
      width_ = headings.size();
      is_series_ = count("vpp") + count("vrms") + count("slice") + count("input") == 0 &&
                   std::ranges::any_of(cells_, is_time_heading) &&
                   std::ranges::none_of(cells_, [](std::string_view cell) {
                     return fold(cell).starts_with("volt") || fold(cell) == "v";
                   });
      if (is_series_ && count("s0") == 0) power_ = find_power_heading(cells_);
      choose_columns(headings);
      if (is_series_ && has("s0")) power_ = {columns_.at("s0")};
      check_header();
      settle_division();
      if (has("dop")) read_dop_column();
      return;
    }
  }

  void read_dop_column() {
    const std::size_t place = columns_.at("dop");
    std::vector<std::string> column;
    std::vector<std::string_view> cells;
    for_each_record(text_, [&](std::string_view record, int number) {
      split_cells(record, separator_, cells);
      if (number > line_ && place < cells.size()) column.emplace_back(cells[place]);
    });
    dop_.emplace(column, headings_.at("dop").unit == "percent");
    if (!dop_->is_empty()) return;
    dop_.reset();
    result_.origin.notes.emplace_back("The column of the degree of polarization holds no number, and is ignored.");
  }

  // Of two headings for one column, the exact name wins, and then a value that is not divided yet, which has more
  // digits.
  void choose_columns(const std::vector<ColumnHeading>& headings) {
    const auto rank = [&](std::size_t i) { return std::pair(headings[i].is_exact, headings[i].unit != "norm"); };
    for (std::size_t i = 0; i < headings.size(); ++i) {
      if (headings[i].name.empty()) continue;
      const auto [known, is_new] = columns_.emplace(headings[i].name, i);
      if (!is_new && rank(i) > rank(known->second)) known->second = i;
    }
    std::vector<std::string> ignored;
    std::vector<std::string> respelled;
    for (std::size_t i = 0; i < headings.size(); ++i) {
      const std::string& name = headings[i].name;
      const std::string shown = fmt::format("'{}'", cells_[i].substr(0, 60));
      if (!name.empty() && columns_.at(name) == i) {
        headings_[name] = headings[i];
        if (!headings[i].is_exact) respelled.push_back(fmt::format("{} as {}", shown, name));
      } else if (!name.empty() && name != "dop" && rank(i) == rank(columns_.at(name))) {
        refuse(fmt::format("the column {} is repeated", name));
      } else if (!cells_[i].empty() && !(power_ && power_->place == i)) {
        ignored.push_back(shown);
      }
    }
    if (!respelled.empty()) result_.origin.notes.push_back(fmt::format("Read the column {}.", join(respelled)));
    if (!ignored.empty())
      result_.origin.notes.push_back(fmt::format("These columns are ignored: {}.", join_some(ignored, 40)));
  }

  void settle_division() {
    const std::string& unit = headings_.at("s1").unit;
    if (headings_.at("s2").unit != unit || headings_.at("s3").unit != unit)
      refuse("s1, s2 and s3 have different units");
    const std::string s0_unit = has("s0") ? headings_.at("s0").unit : "";
    if (!unit.empty() && unit != "norm" && !s0_unit.empty() && unit != s0_unit)
      refuse("s0 has another unit than s1, s2 and s3; give all four in one");
    if (!unit.empty() && unit != "norm" && !has("s0"))
      refuse("s1, s2 and s3 have a unit, so a column s0 is needed to divide them by");
    is_unsure_ = has("s0") && !headings_.at("s0").is_exact && unit.empty();
    if (!is_unsure_) divides_ = has("s0") && unit != "norm";
    if (is_unsure_)
      result_.origin.notes.emplace_back(
          divides_ ? "By their size, s1 to s3 are in the unit of S0, and were divided by it."
                   : "By their size, s1 to s3 are normalised already, and were not divided by S0.");
  }

  void check_header() const {
    if (!has("s3")) refuse("the column s3 is missing; leave its cells empty if it was not measured");
    if (is_series_ && options_.slices.value_or(1) > 1)
      refuse("a polarimeter measures one vector, but cell.slices is more than 1");
    if (is_series_) return;
    if (!has("vpp") && !has("vrms"))
      refuse("expected a column named vpp or vrms, which says whether the volts are peak-to-peak or rms");
    if (!has("input") && options_.inputs.size() > 1)
      refuse("light.inputs lists several states, so a column named input is needed");
    if (!has("slice") && options_.slices.value_or(1) > 1)
      refuse("cell.slices is more than 1, so a column named slice is needed");
  }

  bool is_row_of_units() const {
    const std::string unit = fold(cell(has("vpp") ? "vpp" : "vrms"));
    return result_.points.empty() && (unit.find('v') < 2 || unit == "-") && std::ranges::none_of(cell("s1"), is_digit);
  }

  InputState read_input() const {
    if (!has("input")) return options_.inputs.front();
    const std::optional<InputState> input = read_input_cell(cell("input"));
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
    std::optional<double> value = numbers_.parse(cell(column));
    if (value) *value *= headings_.at(column).scale;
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
    const Waveform waveform = options_.waveform;
    const Voltage voltage = std::isnan(vpp) ? Voltage::of(Vrms{vrms}, waveform) : Voltage::of(Vpp{vpp}, waveform);
    if (std::abs(voltage.vrms.volts - vrms) > 0.01 * vrms + 0.01) refuse("vpp and vrms disagree; check sweep.waveform");
    return voltage;
  }

  void apply_dop(SliceVector& vector, double power) {
    const double size = std::hypot(vector.s[0], vector.s[1], std::isnan(vector.s[2]) ? 0 : vector.s[2]);
    length_miss_.add(dop_ && vector.complete() ? dop_->apply(vector, cell("dop"), line_, power) : std::abs(size - 1));
  }

  SliceVector read_vector() const {
    // Past this, the values are plainly not normalised.
    constexpr double kLargest = 1.5;
    const double s0 = divides_ ? number("s0", 1e-300, 1e300) : 1;
    SliceVector vector;
    for (int k = 0; k < 3; ++k) {
      const std::string name = fmt::format("s{}", k + 1);
      vector.s[k] = number(name, -1e300, 1e300) / s0;
      if (std::abs(vector.s[k]) > kLargest)
        refuse(fmt::format("{} is {:.4g}; expected -1 to 1, or a column s0 to divide by", name, vector.s[k]));
      vector.covariance[k] = {};
      vector.covariance[k][k] = square(number(name + "err", 0, 1e300) /
                                       (has(name + "err") && headings_.at(name + "err").unit == "norm" ? 1 : s0));
    }
    if (divides_ && length(vector.s) < 0.01)
      refuse("s1, s2 and s3 are tiny beside s0; if they are normalised already, rename the column s0");
    if (std::isnan(vector.s[0]) && std::isnan(vector.s[1]) && std::isnan(vector.s[2]) && !has("slice"))
      refuse("s1, s2 and s3 are all empty");
    if (options_.images.flip_s3) vector.s[2] = -vector.s[2];
    return vector;
  }

  int read_slice() {
    const int slices = options_.slices ? options_.slices.value_or(1) : kMaxSlices;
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
      require_within_limits(result_.points.size() + 1, std::max(slices_seen_, options_.slices.value_or(1)));
      result_.points.push_back({{static_cast<int>(result_.points.size()) + 1, voltage, input},
                                std::vector<SliceVector>(options_.slices.value_or(1))});
    }
    std::vector<SliceVector>& slices = result_.points[filling.points[visit]].slices;
    if (slice >= std::ssize(slices)) slices.resize(slice + 1);
    slices[slice] = read_vector();
    apply_dop(slices[slice], kUnknownValue);
    ++rows_;
    for (int k = 0; k < 3; ++k)
      blank_errors_ +=
          std::isnan(slices[slice].error(k)) && !std::isnan(slices[slice].s[k]) && has(fmt::format("s{}err", k + 1))
              ? 1
              : 0;
    result_.origin.simulated = result_.origin.simulated || fold(cell("simulated")) == "true";
  }

  struct Filling {
    std::vector<std::size_t> points;
    std::map<int, std::size_t> rows_of_slice;
  };

  std::string_view text_;
  std::string file_;
  const ImportOptions& options_;
  bool divides_;
  bool is_unsure_ = false;
  bool is_series_ = false;
  TimeSeries series_;
  std::optional<PowerHeading> power_;
  std::map<std::string, ColumnHeading> headings_;
  long rows_ = 0;
  long blank_errors_ = 0;
  std::optional<DopColumn> dop_;
  Average length_miss_;
  int line_ = 0;
  char separator_ = ',';
  mutable CellNumbers numbers_;
  std::size_t width_ = 0;
  std::map<std::string, std::size_t> columns_;
  std::vector<std::string_view> cells_;
  std::map<std::pair<double, std::string>, Filling> fillings_;
  int slices_seen_ = 1;
  VectorTable result_;
};

}  // namespace

bool is_time_series(std::string start) {
  const ImportOptions options;
  StokesTable table("", "", options, true);
  try {
    for_each_record(decode_table(std::move(start)), [&](std::string_view record, int number) {
      // Only a heading has these, and trying every line of a matrix would be slow.
      if (!table.is_series() && record.find_first_of("sS") != std::string_view::npos) table.read_line(record, number);
    });
  } catch (const InputError&) {
    return table.is_series();
  }
  return table.is_series();
}

VectorTable parse_stokes_csv(std::string bytes, const std::string& file_name, const ImportOptions& options) {
  const std::string text = decode_table(std::move(bytes));
  std::vector<std::pair<VectorTable, double>> readings;
  std::exception_ptr first_failure;
  for (const bool divides : {true, false}) {
    StokesTable table(text, file_name, options, divides);
    try {
      for_each_record(text, [&](std::string_view record, int number) { table.read_line(record, number); });
      readings.emplace_back(table.finish(), table.length_miss());
    } catch (const InputError&) {
      if (!first_failure) first_failure = std::current_exception();
    }
    if (!table.is_unsure()) break;
  }
  if (readings.empty()) std::rethrow_exception(first_failure);
  return std::move(std::ranges::min_element(readings, {}, [](const auto& reading) { return reading.second; })->first);
}

}  // namespace twistbench
