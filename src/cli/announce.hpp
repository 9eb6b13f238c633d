#pragma once

#include "src/bench/bench_setup.hpp"
#include "src/experiment/experiment.hpp"
#include "src/results/outcome.hpp"

// What several commands print.
namespace twistbench {

// Loads the file and prints its warnings. A KeyError of the command is given the file's name and the line.
int with_experiment(const fs::path& file, const std::function<int(const Experiment&)>& command);
// Says what a measurement will rest on that the file does not show at a glance: the calibration, and a simulated
// sample.
void announce_setup(const BenchSetup& setup);
// Prints the findings, the table of overlaps and the report's path. Returns the exit status.
int present(const Outcome& results, const fs::path& out);

}  // namespace twistbench
