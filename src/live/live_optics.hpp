#pragma once

#include "src/bench/bench.hpp"
#include "src/live/live_state.hpp"
#include "src/live/live_view.hpp"

namespace twistbench {

// Takes frames and grants the page's wishes for the camera and the mounts, until it throws for a stop or a fault.
void run_live_optics(Bench& bench, const LiveOptions& options, SharedLiveState& state);

}  // namespace twistbench
