#pragma once

#include <functional>

namespace twistbench::simulated {

// The clock that the simulated bench runs by, in seconds.
struct BenchTime {
  std::function<double()> now;
  std::function<void(double)> sleep;
};

}  // namespace twistbench::simulated
