#pragma once

#include <memory>

#include "simulators/bench_time.hpp"
#include "simulators/instrument.hpp"

// Both start shut, as their last user may have left them.
namespace twistbench::simulated {

struct ShutterSetup {
  std::function<void(bool is_open)> on_change;
  BenchTime time;
  int open_position = 1;  // of a flipper
};

// It is left in its timed mode, in which it does not stay open.
std::unique_ptr<Instrument> make_sc10(ShutterSetup setup);
std::unique_ptr<Instrument> make_mff101(ShutterSetup setup);

}  // namespace twistbench::simulated
