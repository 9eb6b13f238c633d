#pragma once

#include "src/experiment/experiment.hpp"
#include "src/results/outcome.hpp"

namespace twistbench {

// The one way from a run, a folder of images or a CSV, through the pipeline, to the result files in `out`.
Outcome analyze_path(const fs::path& input, const Experiment& experiment, const fs::path& out,
                     bool in_progress = false);

// Throws InputError if a sweep of this experiment would end by replacing a file in `out` that is not twistbench's.
void require_replaceable_results(const fs::path& out, const Experiment& experiment);

}  // namespace twistbench
