#pragma once

#include "analysis/pipeline/frame_source.hpp"
#include "src/experiment/bench_spec.hpp"
#include "src/experiment/simulation_spec.hpp"

namespace twistbench {

// All that putting a bench together needs of an experiment.
struct BenchOptions {
  BenchSpec spec;
  std::vector<ScpiDialect> dialects;
  std::vector<InputState> inputs;
  std::optional<double> wavelength_nm;
  SimulationSpec simulation;
};

}  // namespace twistbench
