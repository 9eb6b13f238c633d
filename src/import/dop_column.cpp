#include "src/import/dop_column.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/quantile.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// A vector that is written with two decimals is this far from its true length at most.
constexpr double kLengthRounding = 0.02;
constexpr double kLargestFraction = 1.5;

}  // namespace

DopColumn::DopColumn(const std::vector<std::string>& cells, bool is_headed_percent) : is_percent_(is_headed_percent) {
  std::vector<double> values;
  for (const std::string& cell : cells) {
    if (const std::optional<double> value = read(cell)) values.push_back(*value);
  }
  is_empty_ = values.empty();
  // The median, since a dark row may hold any number.
  is_percent_by_size_ = quantile(std::move(values), 0.5, 0) > kLargestFraction;
  is_percent_ = is_percent_ || is_percent_by_size_;
}

std::optional<double> DopColumn::read(std::string_view cell) {
  const bool has_sign = cell.ends_with('%');
  const std::optional<double> value = numbers_.parse(trim(cell.substr(0, cell.size() - (has_sign ? 1 : 0))));
  if (!value || !std::isfinite(*value)) return std::nullopt;
  return is_percent_ || has_sign ? *value / 100 : *value;
}

bool DopColumn::lacks_length(const SliceVector& vector, std::string_view cell) {
  return vector.complete() && std::abs(length(vector.s) - 1) <= kLengthRounding && !read(cell);
}

double DopColumn::apply(SliceVector& vector, std::string_view cell, int line, double power) {
  const double size = length(vector.s);
  const double from_unit = std::abs(size - 1);
  const std::optional<double> dop = read(cell);
  if (lacks_length(vector, cell)) missing_.push_back({line, power});
  if (!dop) return from_unit;
  const double from_dop = std::abs(size - *dop);
  if (std::min(from_unit, from_dop) > kLengthRounding || *dop < 0 || *dop > kLargestFraction) {
    contradicting_.push_back({line, power});
  } else if (from_unit < from_dop) {
    has_shortened_ = true;
    for (int k = 0; k < 3; ++k) {
      vector.s[k] *= *dop / size;
      vector.covariance[k][k] *= square(*dop / size);
    }
  }
  return std::min(from_unit, from_dop);
}

void DopColumn::report(VectorTable& table, const std::string& file, double least_power) const {
  if (is_percent_by_size_) table.origin.notes.emplace_back("By its size, the degree of polarization is in percent.");
  if (has_shortened_)
    table.origin.notes.emplace_back(
        "s1, s2 and s3 make unit vectors, so they were multiplied by the degree of polarization.");
  const auto is_lit = [&](const DoubtfulRow& row) { return !(row.power <= least_power); };
  const auto values_of = [&](const std::vector<DoubtfulRow>& rows) -> Finding::Values {
    return {{"file", file},
            {"line", std::ranges::find_if(rows, is_lit)->line},
            {"count", std::ranges::count_if(rows, is_lit)}};
  };
  if (std::ranges::any_of(missing_, is_lit))
    table.findings.push_back(Finding::warning("dop_missing", values_of(missing_)));
  if (std::ranges::any_of(contradicting_, is_lit))
    table.findings.push_back(Finding::warning("dop_contradicted", values_of(contradicting_)));
}

}  // namespace twistbench
