#pragma once

#include "analysis/fit/cell_fit.hpp"
#include "src/experiment/calibration_file.hpp"
#include "src/experiment/experiment.hpp"

namespace twistbench {

// The experiment file with the fitted values in place, and nothing left in it that depends on where it lies: a map is
// named by its whole path. `calibration` is the one that the data were taken with.
std::string fitted_yaml(const Experiment& experiment, const CellFit& fit, std::optional<Calibration> calibration,
                        bool simulated);

}  // namespace twistbench
