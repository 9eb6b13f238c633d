#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "analysis/optics/prediction.hpp"
#include "analysis/random.hpp"
#include "src/platform/files.hpp"

namespace twistbench::testing {

fs::path test_data(const std::string& name);
// Says that the test is skipped, and gives nothing, if TWISTBENCH_SHARED is not set.
std::optional<fs::path> shared_capture(const std::string& name);

// `quick` in CI, and `thorough` when TWISTBENCH_THOROUGH is set.
int repetitions(int quick, int thorough);

// Prints a figure that docs/benchmarks.md quotes.
void print_figure(const std::string& name, double value);

std::string text_of(const fs::path& file);

struct Row {
  std::map<std::string, std::string> cells;

  double operator[](const std::string& column) const { return std::stod(cells.at(column)); }
  const std::string& text(const std::string& column) const { return cells.at(column); }
};
using Table = std::vector<Row>;
Table parse_csv(const std::string& text);
Table read_csv(const fs::path& file);

// Over s1, s2 and s3 of rows in the same order. Infinite if the tables differ in length or are empty.
double largest_difference(const Table& a, const Table& b);

Material chbt();
// Within the ranges in which no material has two stable states.
Material random_material(Random& random);
// 16 slices of 35 µm 6CHBT: DP(0,1/2), or reversed DP(1/2,0).
Cell dual_plate(bool reversed = false);

}  // namespace twistbench::testing
