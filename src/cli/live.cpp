#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/live/live_view.hpp"
#include "src/platform/console.hpp"

namespace twistbench {

int live_command(const Experiment& experiment, bool simulate, int port) {
  BenchOptions options = experiment.bench_options();
  options.simulation.real_time = true;
  const BenchSetup setup = resolve_bench(std::move(options), {.simulate = simulate});
  SweepRequest request{experiment.sweep, experiment.cell, false};
  request.sweep.voltages = {Voltage{}};
  LiveOptions live{make_plan(request, setup),
                   experiment.analysis_options(),
                   experiment.images.flip_s3,
                   experiment.images.flip_input_s3,
                   port,
                   experiment.file.filename().string(),
                   experiment.bytes};
  // It must answer at once.
  live.analysis.model = {.method = {live.analysis.model.method.model}, .diagnose = false};
  announce_setup(setup);
  stop_on_signals();
  run_live_view(setup, live);
}

}  // namespace twistbench
