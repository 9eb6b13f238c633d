#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "src/import/stokes_csv.hpp"

// A polarimeter's own export: a row for each moment, all of one point.
namespace twistbench {

bool is_time_heading(std::string_view heading);

// The column with the light's whole power.
struct PowerHeading {
  std::size_t place = 0;
  bool is_in_dbm = false;
};
std::optional<PowerHeading> find_power_heading(const std::vector<std::string_view>& headings);

class TimeSeries {
 public:
  // `power` is in any linear unit, and NaN if it is not known.
  void add(const Stokes& vector, double power) { samples_.push_back({vector, power, {}}); }
  // A row that is no vector. That is an error only if it has light.
  void add_refused(std::string reason, double power) { samples_.push_back({{}, power, std::move(reason)}); }
  void add_row_without_numbers() { ++rows_without_numbers_; }

  bool empty() const { return samples_.empty() && rows_without_numbers_ == 0; }

  // A row with no more power than this is dark.
  double least_power() const;
  // Adds the mean of the rows that have light to the table, as one point. Throws InputError if there are none.
  void average_into(VectorTable& table, const std::string& file, const InputState& input) const;

 private:
  struct Sample {
    Stokes vector;
    double power;
    std::string refusal;
  };

  std::vector<Sample> samples_;
  std::size_t rows_without_numbers_ = 0;
};

}  // namespace twistbench
