#pragma once

#include "analysis/pipeline/frame_source.hpp"
#include "simulators/scene.hpp"

namespace twistbench {

// The angle at which the input optic prepares the state. A waveplate is taken to receive H, and a polarizer circular
// light. Throws InputError if the optic cannot prepare it.
double input_optic_angle(simulated::InputOptic optic, const InputState& input);

}  // namespace twistbench
