#pragma once

#include "src/experiment/experiment.hpp"

namespace twistbench {

// The CSV of every slice, or with a grid every region, at every voltage and input. Adds its warnings to `findings`.
std::string predicted_table(const Experiment& experiment, std::optional<OpticalModel> model, std::optional<int> grid_px,
                            std::vector<Finding>& findings);

}  // namespace twistbench
