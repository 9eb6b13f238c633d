#pragma once

#include "analysis/pipeline/results.hpp"
#include "analysis/pipeline/stages/point_loader.hpp"

namespace twistbench {

// Completes the geometry from a few points spread over the series, and tells the loader the shifts.
MeasuredGeometry locate_plate(const FrameSeries& series, const AnalysisOptions& options, PointLoader& loader,
                              std::vector<Finding>& findings);

}  // namespace twistbench
