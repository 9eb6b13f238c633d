#pragma once

#include <functional>

#include "simulators/bench_time.hpp"
#include "simulators/faults.hpp"

namespace twistbench::simulated {

// What sets one controller of the KDC101's kind apart.
struct KinesisQuirks {
  int stage_code = 6;      // a PRM1Z8
  bool is_tdc001 = false;  // the one that gives 0x80 and 0 as every reply's addresses
};

// What a simulated mount needs to know of the world.
struct MountSetup {
  std::function<void(double angle)> on_angle;
  BenchTime time;
  Faults faults;
  FaultDice dice;
  char bus_address = '0';
  KinesisQuirks kinesis{};
  int moves = 0;

  // Call once for each move.
  bool jams() {
    dice.next_event();
    ++moves;
    return moves > faults.stuck_after_moves.value_or(moves) || dice.strikes(faults.stuck_move);
  }
};

}  // namespace twistbench::simulated
