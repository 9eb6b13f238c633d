#pragma once

#include "src/experiment/experiment.hpp"
#include "src/store/measurements.hpp"

namespace twistbench {

// A point polarimeter's table: vpp or vrms, s1, s2, s3, and optionally input, slice, s0 and s1_err to s3_err.
Measurements parse_stokes_csv(std::string bytes, const std::string& file_name, const Experiment& experiment);

}  // namespace twistbench
