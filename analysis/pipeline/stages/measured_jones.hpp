#pragma once

#include "analysis/pipeline/results.hpp"

namespace twistbench {

// For each slice, at each voltage that was measured with two or more suitable inputs.
std::vector<MeasuredJones> measure_jones_matrices(const Results& results);

}  // namespace twistbench
