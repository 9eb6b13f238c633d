#include "src/import/power_csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <regex>
#include <set>

#include "src/import/name_reading.hpp"
#include "src/import/stokes_columns.hpp"
#include "src/limits.hpp"
#include "src/text/cell_numbers.hpp"
#include "src/text/delimited.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

struct PowerColumn {
  std::size_t place = 0;
  std::string state;
  std::string unit;
};

// Which of S0 to S3 these projections determine.
std::array<bool, 4> measurable_with(const std::vector<PowerColumn>& columns) {
  std::vector<Stokes> passed(columns.size());
  std::ranges::transform(columns, passed.begin(), [](const PowerColumn& column) { return *named_state(column.state); });
  try {
    return StokesEstimator(passed).measurable;
  } catch (const InputError&) {
    return {};
  }
}

class PowerReader {
 public:
  // `text` is the whole table, and must outlive this.
  PowerReader(std::string_view text, std::string file_name, const ImportOptions& options)
      : text_(text), file_(std::move(file_name)), options_(options), words_(state_words(options.images.states)) {}

  void read_line(std::string_view line, int number) {
    line_ = number;
    if (has_stokes_columns_ || trim(without_comment(line)).empty()) return;
    if (powers_.empty()) {
      find_header(line);
      return;
    }
    split_cells(line, separator_, cells_);
    if (cells_.size() > width_)
      refuse(fmt::format("{} cells under {} headings; with decimal commas, separate them by semicolons", cells_.size(),
                         width_));
    const bool is_row_of_units = result_.points.empty() && std::ranges::none_of(line, is_digit);
    if (!cells_.empty() && !is_row_of_units) add_row();
  }

  std::optional<PowerTable> finish() {
    if (powers_.empty()) return std::nullopt;
    if (result_.points.empty()) throw InputError(file_ + ": there are no rows under the header");
    for (PointPowers& point : result_.points) point.slices.resize(slices_);
    result_.origin.provenance.emplace_back("Table of powers", file_);
    return std::move(result_);
  }

 private:
  [[noreturn]] void refuse(std::string_view reason) const {
    throw InputError(fmt::format("{}:{}: {}", file_, line_, reason));
  }

  // "H", "I_H", "P(H)" and "Power horizontal (mW)" are all understood.
  std::optional<PowerColumn> as_power(std::size_t place) const {
    constexpr std::size_t kLongestHeading = 80;
    static const std::regex heading(R"(([^\s()\[\]]+)\)? *(?:[(\[](.*)[)\]])?)");
    static const std::regex prefix("^(power|intensity|p|i)[ _(]*");
    const std::string text = fold(cells_[place].substr(0, kLongestHeading));
    for (const std::string& tried : {text, std::regex_replace(text, prefix, "")}) {
      std::smatch parts;
      if (!std::regex_match(tried, parts, heading)) continue;
      const auto word = std::ranges::find(words_, parts.str(1), &StateWord::spelling);
      if (word != words_.end()) return PowerColumn{place, word->state, parts[2]};
    }
    return std::nullopt;
  }

  void find_header(std::string_view line) {
    for (const char separator : {';', '\t', ',', '|', kBlanks}) {
      split_cells(line, separator, cells_);
      std::vector<PowerColumn> powers;
      std::vector<std::string> ignored;
      std::multimap<std::string, std::pair<std::size_t, double>> others;
      for (std::size_t i = 0; i < cells_.size(); ++i) {
        if (const ColumnHeading heading = read_heading(cells_[i]); !heading.name.empty() && heading.name != "dop") {
          others.insert({heading.name, {i, heading.scale}});
        } else if (const auto power = as_power(i)) {
          powers.push_back(*power);
        } else if (!cells_[i].empty()) {
          ignored.push_back(fmt::format("'{}'", cells_[i].substr(0, 60)));
        }
      }
      has_stokes_columns_ = others.contains("s1") && others.contains("s2");
      if (has_stokes_columns_) return;
      // A title may mention H and V too, but it has many other words.
      if (powers.size() < 2 || (separator == kBlanks && ignored.size() > 1)) continue;
      for (const auto& [name, column] : others) {
        if (!columns_.emplace(name, column).second) refuse(fmt::format("the column {} is repeated", name));
      }
      powers_ = std::move(powers);
      separator_ = separator;
      width_ = cells_.size();
      drop_empty_columns();
      check_header(ignored);
      return;
    }
  }

  // A template may have a column for a projection that was never measured.
  void drop_empty_columns() {
    std::set<std::size_t> filled;
    std::vector<std::string_view> cells;
    for_each_record(text_, [&](std::string_view record, int number) {
      if (number <= line_ || filled.size() == powers_.size() || std::ranges::none_of(without_comment(record), is_digit))
        return;
      split_cells(record, separator_, cells);
      for (const PowerColumn& column : powers_) {
        if (column.place < cells.size() && !cells[column.place].empty()) filled.insert(column.place);
      }
    });
    // Without separators of their own, the cells could not show which column is the empty one.
    if (filled.empty() || separator_ == kBlanks) return;
    std::vector<PowerColumn> kept;
    std::vector<std::string> empty;
    for (const PowerColumn& column : powers_) {
      if (filled.contains(column.place)) {
        kept.push_back(column);
      } else {
        empty.push_back(column.state);
      }
    }
    if (empty.empty()) return;
    if (measurable_with(kept) != measurable_with(powers_)) {
      needed_but_empty_ = std::move(empty);
      return;
    }
    powers_ = std::move(kept);
    result_.origin.notes.push_back(fmt::format("These columns are empty, and the others suffice: {}.", join(empty)));
  }

  void check_header(const std::vector<std::string>& ignored) {
    std::vector<std::string> names;
    for (const PowerColumn& column : powers_) {
      if (std::ranges::count(powers_, column.state, &PowerColumn::state) > 1)
        refuse(fmt::format("two columns stand for {0}; if one is a voltage, name it vpp or vrms", column.state));
      if (column.unit != powers_.front().unit) refuse("the powers have different units; give them all in one");
      Stokes passed = *named_state(column.state);
      if (options_.images.flip_s3) passed[2] = -passed[2];
      result_.settings.push_back({.label = column.state, .named = passed});
      names.push_back(column.state);
    }
    try {
      Analyser().estimator(result_.settings);
    } catch (const InputError& error) {
      refuse(error.what());
    }
    if (!columns_.contains("input") && options_.inputs.size() > 1)
      refuse("light.inputs lists several states, so a column named input is needed");
    if (!columns_.contains("slice") && options_.slices.value_or(1) > 1)
      refuse("cell.slices is more than 1, so a column named slice is needed");
    result_.origin.notes.push_back(fmt::format("Read the powers behind {}.", join(names)));
    if (!ignored.empty())
      result_.origin.notes.push_back(fmt::format("These columns are ignored: {}.", join_some(ignored, 40)));
  }

  std::string_view cell(std::size_t place) const { return place < cells_.size() ? cells_[place] : ""; }

  double number(std::size_t place, const std::string& name, double scale, double low, double high) const {
    const std::optional<double> value = numbers_.parse(cell(place));
    if (!value || !(*value * scale >= low && *value * scale <= high)) {
      const bool is_needed = std::ranges::count(needed_but_empty_, name) > 0;
      refuse(fmt::format("{}: expected a number{}, found '{}'{}", name,
                         low < 0 ? "" : fmt::format(" from {} to {}", low, high), cell(place).substr(0, 40),
                         is_needed ? "; the other columns cannot stand in for it. To go without, delete it" : ""));
    }
    return *value * scale;
  }

  std::optional<double> number_under(const std::string& name, double high) const {
    const auto column = columns_.find(name);
    if (column == columns_.end()) return std::nullopt;
    return number(column->second.first, name, column->second.second, 0, high);
  }

  PointLabel read_label() const {
    PointLabel label{static_cast<int>(result_.points.size()) + 1, std::nullopt, options_.inputs.front()};
    const std::optional<double> vrms = number_under("vrms", kMaxVrms / 2);
    if (vrms) label.voltage = Voltage::of(Vrms{*vrms}, options_.waveform);
    if (const auto vpp = number_under("vpp", kMaxVrms)) label.voltage = Voltage::of(Vpp{*vpp}, options_.waveform);
    if (vrms && std::abs(label.voltage->vrms.volts - *vrms) > 0.01 * *vrms + 0.01)
      refuse("vpp and vrms disagree; check sweep.waveform");
    if (!columns_.contains("input")) return label;
    const std::string_view text = cell(columns_.at("input").first);
    const std::optional<InputState> input = read_input_cell(text);
    if (!input) refuse(fmt::format("input: expected H, V, D, A, R or L, found '{}'", text.substr(0, 40)));
    label.input = *input;
    return label;
  }

  void add_row() {
    // A dark that was subtracted can leave a little under zero. More is a power in dBm, or no power.
    constexpr double kMostNegative = -0.05;
    constexpr double kAnyPower = 1e100;
    std::vector<double> powers(powers_.size());
    std::ranges::transform(powers_, powers.begin(), [&](const PowerColumn& column) {
      return number(column.place, column.state, 1, -kAnyPower, kAnyPower);
    });
    const auto [lowest, highest] = std::ranges::minmax(powers);
    if (!(highest > 0) || lowest < kMostNegative * highest || powers_.front().unit.starts_with("db"))
      refuse("expected positive powers on a linear scale, such as mW");

    const PointLabel label = read_label();
    const double slice = number_under("slice", options_.slices.value_or(kMaxSlices) - 1).value_or(0);
    if (slice != std::floor(slice)) refuse("slice: expected a whole number, counted from 0");
    const auto index = static_cast<std::size_t>(slice);
    slices_ = std::max(slices_, index + 1);
    // A slice that comes again at the same voltage and input belongs to a new point.
    Visits& visits = visits_[{label.voltage ? label.voltage->vpp.volts : -1, label.input.label}];
    const std::size_t visit = visits.rows_of_slice[index]++;
    if (visit == visits.points.size()) {
      visits.points.push_back(result_.points.size());
      result_.points.push_back({label, {}});
    }
    require_within_limits(result_.points.size(), static_cast<int>(slices_));
    if (result_.points.size() * slices_ > kMaxPowerRows)
      refuse(fmt::format("a table of powers is limited to {} rows", kMaxPowerRows));
    std::vector<std::vector<double>>& slices = result_.points[visits.points[visit]].slices;
    slices.resize(slices_);
    slices[index] = std::move(powers);
  }

  struct Visits {
    std::vector<std::size_t> points;
    std::map<std::size_t, std::size_t> rows_of_slice;
  };

  std::string_view text_;
  std::string file_;
  const ImportOptions& options_;
  std::vector<StateWord> words_;
  bool has_stokes_columns_ = false;
  int line_ = 0;
  char separator_ = ',';
  mutable CellNumbers numbers_;
  std::size_t width_ = 0;
  std::vector<PowerColumn> powers_;
  std::vector<std::string> needed_but_empty_;
  std::map<std::string, std::pair<std::size_t, double>> columns_;  // the others' places and scales
  std::vector<std::string_view> cells_;
  std::map<std::pair<double, std::string>, Visits> visits_;
  std::size_t slices_ = options_.slices.value_or(1);
  PowerTable result_;
};

}  // namespace

std::optional<PowerTable> parse_power_csv(std::string bytes, const std::string& file_name,
                                          const ImportOptions& options) {
  const std::string text = decode_table(std::move(bytes));
  PowerReader reader(text, file_name, options);
  for_each_record(text, [&](std::string_view record, int number) { reader.read_line(record, number); });
  return reader.finish();
}

}  // namespace twistbench
