#include <fmt/core.h>

#include "src/bench/simulated_bench.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/platform/console.hpp"

namespace twistbench {

int simulate_command(const Experiment& experiment) {
  const BenchSetup setup = resolve_bench(experiment.bench_options(), {.simulate = true, .calibration = false});
  stop_on_signals();
  RealClock clock;
  SimulatedBench bench(setup, clock);
  bench.serve_camera();
  std::string lines;
  for (const char* role : {"generator", "input", "waveplate", "polarizer", "camera", "shutter"}) {
    if (bench.addresses().contains(role)) lines += fmt::format("{} {}\n", role, bench.addresses().at(role));
  }
  print_data(lines);
  say(describe_simulated_sample(setup.simulation));
  say("Serving simulated instruments until stopped.");
  for (;;) clock.sleep(3600);
}

}  // namespace twistbench
