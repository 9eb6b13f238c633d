#pragma once

#include "analysis/pipeline/results.hpp"

namespace twistbench {

// For each slice and each region of the grid, at each voltage that was measured with two or more suitable inputs.
void measure_jones_matrices(Results& results, const Cell& stated);

}  // namespace twistbench
