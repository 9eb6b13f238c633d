#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "src/import/stokes_csv.hpp"
#include "src/text/cell_numbers.hpp"

namespace twistbench {

// A table's column of the degree of polarization. A polarimeter may divide by the polarized part of the light alone,
// and so give unit vectors and their true length in such a column.
class DopColumn {
 public:
  // `cells` is the whole column, which has one unit throughout.
  DopColumn(const std::vector<std::string>& cells, bool is_headed_percent);

  bool is_empty() const { return is_empty_; }
  // Whether this is a unit vector whose true length the cell does not give.
  bool lacks_length(const SliceVector& vector, std::string_view cell);
  // Shortens a unit vector, and returns how far its length was from 1 or from the cell, whichever is nearer.
  // `power` is the row's, or NaN.
  double apply(SliceVector& vector, std::string_view cell, int line, double power);
  // Says what was done to the rows that have more than `least_power`.
  void report(VectorTable& table, const std::string& file, double least_power) const;

 private:
  struct DoubtfulRow {
    int line;
    double power;
  };

  std::optional<double> read(std::string_view cell);

  CellNumbers numbers_;
  bool is_empty_ = true;
  bool is_percent_;
  bool is_percent_by_size_ = false;
  bool has_shortened_ = false;
  std::vector<DoubtfulRow> missing_;
  std::vector<DoubtfulRow> contradicting_;
};

}  // namespace twistbench
