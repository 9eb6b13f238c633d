#pragma once

#include "src/experiment/experiment.hpp"
#include "src/store/results.hpp"

namespace twistbench {

// Throws InputError for whatever `interpret` would refuse in the experiment, so that it shows before a long sweep.
void require_interpretable(const Experiment& experiment);

// Compares measurements with the experiment's cell, if it has one.
Results interpret(Measurements measured, const Experiment& experiment);

}  // namespace twistbench
