#pragma once

#include <algorithm>
#include <numeric>

#include "src/experiment/experiment.hpp"
#include "src/sweep/runner.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

struct SweepListener : SweepObserver {
  std::string alarms;
  std::string notes;
  void alarm(const std::string& message) override { alarms += message; }
  void note(const std::string& message) override { notes += message; }
};

// The real drivers on a simulated bench, in this process.
struct Rig {
  explicit Rig(const std::string& yaml)
      : experiment(parse_experiment(yaml, "test.yaml")),
        setup(resolve_bench(experiment.bench_options(), {.simulate = true})),
        bench(setup, {}, [this](std::string_view, Traffic, std::string_view bytes) { traffic.append(bytes); }) {}

  simulated::OpticalTable& table() { return bench.simulation()->table(); }
  simulated::Drive at_cell() { return table().drive_history().back(); }

  void sweep(const fs::path& folder, SweepObserver& observer) {
    const Plan plan = make_plan(experiment.sweep_request(), setup);
    RunWriter run(folder, run_header(plan, setup, experiment.fingerprint()), experiment.copies_for_run(), false);
    run_sweep(plan, bench, run, observer);
  }

  // No command may make things worse than they were left, and once the cell is safe it must stay so.
  void check_never_harmed(double max_vpp) {
    const std::vector<simulated::Drive> history = table().drive_history();
    for (std::size_t i = 1; i < history.size(); ++i) {
      const auto acts_as_dc = [](const simulated::Drive& drive) { return drive.vpp > 0 && drive.frequency_hz < 50; };
      CHECK(std::abs(history[i].dc_v) <= std::abs(history[i - 1].dc_v));
      CHECK(history[i].vpp <= std::max(history[i - 1].vpp, max_vpp));
      CHECK((!acts_as_dc(history[i]) || acts_as_dc(history[i - 1])));
    }
  }

  void check_off() {
    CHECK(at_cell().vpp <=
          (setup.spec.generator.model == "keysight-33120a" ? 0.1 * setup.spec.generator.amplifier_gain + 1e-9 : 0));
    CHECK(at_cell().dc_v == 0);
  }

  double light() {
    const CameraFrame frame = bench.polarimeter().capture();
    return std::accumulate(frame.counts.begin(), frame.counts.end(), 0.0) / static_cast<double>(frame.counts.size()) -
           100;
  }

  std::string traffic;
  Experiment experiment;
  BenchSetup setup;
  Bench bench;
};

}  // namespace twistbench::testing
