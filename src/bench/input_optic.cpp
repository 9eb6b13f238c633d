#include "src/bench/input_optic.hpp"

#include <fmt/core.h>

#include <cmath>

#include "src/text/key_error.hpp"

namespace twistbench {

double input_optic_angle(simulated::InputOptic optic, const InputState& input) {
  using simulated::InputOptic;
  constexpr double kTolerance = 2e-3;
  const Stokes& wanted = input.vector;

  if (optic != InputOptic::kQuarterWave && std::abs(wanted[2]) < kTolerance) {
    return std::atan2(wanted[1], wanted[0]) / (optic == InputOptic::kHalfWave ? 4 : 2);
  }
  if (optic == InputOptic::kQuarterWave) {
    for (const double angle : {std::asin(wanted[2]) / 2, (kPi - std::asin(wanted[2])) / 2}) {
      if (overlap(StokesTransfer::of(Jones::waveplate(kPi / 2, angle))({1, 0, 0}), wanted) > 1 - square(kTolerance))
        return angle;
    }
  }
  refuse_key("light.inputs", fmt::format("the optic in bench.input cannot prepare {}: a half-wave plate or a "
                                         "polarizer gives linear states, and a quarter-wave plate H, R and L",
                                         input.label));
}

}  // namespace twistbench
