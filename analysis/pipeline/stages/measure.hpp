#pragma once

#include "analysis/pipeline/analyze.hpp"

namespace twistbench {

// From frames to a vector for each slice, one point at a time.
Measurements measure_frames(const FrameSource& source, const AnalysisOptions& options, const AnalysisObserver& observer,
                            std::vector<Finding>& findings);

}  // namespace twistbench
