#pragma once

#include <functional>

#include "simulators/bench_time.hpp"
#include "simulators/faults.hpp"

namespace twistbench::simulated {

// What a simulated mount needs to know of the world.
struct MountSetup {
  std::function<void(double angle)> on_angle;
  BenchTime time;
  Faults faults;
  FaultDice dice;
  char bus_address = '0';
  int moves = 0;

  // Call once for each move.
  bool jams() {
    dice.next_event();
    ++moves;
    return moves > faults.stuck_after_moves.value_or(moves) || dice.strikes(faults.stuck_move);
  }
};

}  // namespace twistbench::simulated
