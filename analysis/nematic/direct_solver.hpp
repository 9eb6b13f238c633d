#pragma once

#include "analysis/nematic/director.hpp"

namespace twistbench {

// The stable director of a cell, sampled at `layers` + 1 depths (0 layers: the mid-plane values alone).
//
// Where the cell has two stable states, the result is the one reached by raising the voltage from zero, and carries a
// finding. Throws InputError for a case outside the limits, and SolverError rather than return a profile that failed
// its own accuracy check.
Director direct_solution(const Material& material, const DirectorCase& cell, int layers = 100);
// The same, with the finding in words too.
Director solve_direct(const Material& material, const DirectorCase& cell, int layers = 100);

}  // namespace twistbench
