#pragma once

#include "src/store/results.hpp"

namespace twistbench {

// With this many decimals, or significant digits; empty for NaN, and never "-0".
std::string fixed(double value, int decimals);
std::string significant(double value, int digits = 10);

std::string slices_csv(const Results& results);

// The first row is the heading.
using TextRows = std::vector<std::vector<std::string>>;

// A row for each point, for the terminal and the report.
TextRows overlap_rows(const Results& results);
std::string aligned(const TextRows& rows);

}  // namespace twistbench
