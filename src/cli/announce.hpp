#pragma once

#include "src/bench/bench_setup.hpp"

namespace twistbench {

// Loads the file, and prints its warnings.
Experiment open_experiment(const fs::path& file);
// Says what a measurement will rest on that the file does not show at a glance: the calibration, and a simulated
// sample.
void announce_setup(const Experiment& experiment, const BenchSetup& setup);

}  // namespace twistbench
