#pragma once

#include <string>
#include <vector>

// Numbers and tables as they are printed.
namespace twistbench {

// With this many decimals, or significant digits; empty for NaN, and never "-0".
std::string fixed(double value, int decimals);
std::string significant(double value, int digits = 10);

// The first row is the heading.
using TextRows = std::vector<std::vector<std::string>>;

std::string aligned(const TextRows& rows);

}  // namespace twistbench
