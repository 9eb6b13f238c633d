#pragma once

#include "analysis/pipeline/results.hpp"

namespace twistbench {

struct CalibrationOptions {
  bool apply = false;
  bool refines_a_calibration = false;  // the analyser's stated values were measured, so a departure is worth a warning
  bool frames_are_shares = false;      // whoever made them has undone the gains, and S0 has no shape left
};

// What the user should know of the self-calibration. `noise` is the rms error of a Stokes value from the camera.
// Returns whether the bench's errors were undone, or named in a warning.
bool add_bench_findings(const AnalyserCheck& check, const Analyser& analyser, const CalibrationOptions& options,
                        const std::vector<MeasuredPoint>& points, double noise, std::vector<Finding>& findings);

}  // namespace twistbench
