#pragma once

#include "src/experiment/experiment.hpp"
#include "src/store/results.hpp"

namespace twistbench {

// The one path from a run, a folder of images or a CSV to the result files in `out`, for sweeps and reanalysis alike.
Results analyze(const fs::path& input, const Experiment& experiment, const fs::path& out, bool in_progress = false);

// Throws InputError if a sweep of this experiment would end by replacing a file in `out` that is not twistbench's.
void require_replaceable_results(const fs::path& out, const Experiment& experiment);

// Prints the findings, the table of overlaps and the report's path. Returns the exit status.
int present(const Results& results, const fs::path& out);

}  // namespace twistbench
