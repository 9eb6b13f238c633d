#include <fmt/core.h>

#include "src/bench/simulated_bench.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/system/console.hpp"

namespace twistbench {

int simulate_command(const std::string& file) {
  const Experiment experiment = open_experiment(file);
  const BenchSetup setup = resolve_bench(experiment, {.simulate = true, .calibration = false});
  stop_on_signals();
  RealClock clock;
  SimulatedBench bench(experiment, setup, clock);
  bench.serve_camera();
  std::string lines;
  for (const char* role : {"generator", "input", "waveplate", "polarizer", "camera"}) {
    if (bench.addresses().contains(role)) lines += fmt::format("{} {}\n", role, bench.addresses().at(role));
  }
  print_data(lines);
  say(describe_simulated_sample(experiment));
  say("Serving simulated instruments until stopped.");
  for (;;) clock.sleep(3600);
}

}  // namespace twistbench
