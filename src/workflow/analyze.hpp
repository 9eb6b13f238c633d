#pragma once

#include "analysis/pipeline/frame_source.hpp"
#include "src/experiment/experiment.hpp"
#include "src/results/outcome.hpp"

namespace twistbench {

// The one way from a run, a folder of images or a CSV, through the pipeline, to the result files in `out`.
// `next_within_s` is for a sweep's helper: the report reloads, and expects a newer one within so long, unless that is
// 0.
Outcome analyze_path(const fs::path& input, const Experiment& experiment, const fs::path& out,
                     std::optional<double> next_within_s = std::nullopt);

// The same way for frames that the caller holds.
Outcome analyze_source(const FrameSource& source, const Experiment& experiment, const fs::path& out);

// Throws InputError if results in `out` would be written into the input, or over a run.
void require_harmless_output(const fs::path& input, const fs::path& out);
// experiment.yaml in the folder or beside the file, or else an empty experiment.
Experiment experiment_beside(const fs::path& input);

// Throws InputError if a sweep of this experiment would end by replacing a file in `out` that is not twistbench's.
void require_replaceable_results(const fs::path& out, const Experiment& experiment);

}  // namespace twistbench
