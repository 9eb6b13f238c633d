#pragma once

#include <fmt/core.h>

#include "src/bench/simulated_bench.hpp"
#include "src/experiment/experiment.hpp"
#include "src/platform/installation.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

// Instruments that the program takes for real ones, and whose table the test can see.
struct OutsideBench {
  explicit OutsideBench(const std::string& yaml =
                            paper_cell() + "simulation: {relaxation: false, generator: {output: true, offset_v: 1}}")
      : experiment(parse_experiment(yaml, "outside.yaml")),
        bench(resolve_bench(experiment.bench_options(), {.simulate = true}), clock) {}

  std::string generator() const {
    return fmt::format("generator: {{model: keysight-33500, address: '{}', max_vpp: 10, timeout_s: 0.5}}",
                       bench.addresses().at("generator"));
  }
  // An experiment file that drives this generator, and watches with a simulated camera of its own.
  std::string sweep_file(const std::string& sweep) const {
    return paper_cell() + fmt::format("sweep: {{{}}}\nbench: {{camera: {{address: simulated, exposure_ms: 8}}, {}}}",
                                      sweep, generator());
  }
  std::string camera() {
    return fmt::format("camera: {{model: command, exposure_ms: 8, command: ['{}', simulated-frame, '{}', '{{file}}']}}",
                       twistbench_program().string(), bench.serve_camera());
  }
  double vpp() { return bench.table().drive_history().back().vpp; }

  Experiment experiment;
  VirtualClock clock;
  SimulatedBench bench;
};

}  // namespace twistbench::testing
