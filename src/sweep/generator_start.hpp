#pragma once

#include "src/bench/bench.hpp"
#include "src/experiment/sweep_spec.hpp"

namespace twistbench {

inline Signal signal_of(const SweepSpec& sweep) {
  return {sweep.waveform == Waveform::kSine ? WaveShape::kSine : WaveShape::kSquare, sweep.frequency_hz};
}

// Returns its identity. The output may have been left on, so a stop request waits until the generator is known well
// enough to be switched off. If the greeting fails, switching off is still tried.
std::string greet_generator(Bench& bench, const CellSupply::Listener& alarm, const CellSupply::Listener& all_clear);

}  // namespace twistbench
