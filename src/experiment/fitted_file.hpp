#pragma once

#include "analysis/pipeline/results.hpp"
#include "src/experiment/calibration_file.hpp"
#include "src/experiment/experiment.hpp"

namespace twistbench {

// The experiment file with the fitted cell in place, and with the choices that give its overlap again. Any departures
// are to lie beside it, and the user's own maps are named by their whole paths. `calibration` is the one that the data
// were taken with.
std::string fitted_yaml(const Experiment& experiment, const Results& results, std::optional<Calibration> calibration,
                        bool simulated);

}  // namespace twistbench
