#pragma once

#include "src/experiment/experiment.hpp"
#include "src/reanalysis/point_loader.hpp"
#include "src/store/measurements.hpp"

namespace twistbench {

// Completes the experiment's geometry from a few points spread over the capture, and tells the loader the shifts.
MeasuredGeometry locate_plate(const Capture& capture, const Experiment& experiment, PointLoader& loader,
                              Findings& findings);

}  // namespace twistbench
