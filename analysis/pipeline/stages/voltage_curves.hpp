#pragma once

#include "analysis/pipeline/results.hpp"

namespace twistbench {

// Illustration::approaches for this cell. A cell goes through several fringes between two voltages of a coarse sweep,
// so a straight line between their predictions would mislead.
std::vector<std::vector<CurveStep>> voltage_curves(const Cell& cell, const Results& results);

}  // namespace twistbench
