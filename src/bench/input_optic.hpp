#pragma once

#include "src/experiment/experiment.hpp"

namespace twistbench {

// The angle at which the input optic prepares the state. A waveplate is taken to receive H, and a polarizer circular
// light. Throws InputError if the optic cannot prepare it.
double input_optic_angle(const Experiment& experiment, const InputState& input);

}  // namespace twistbench
