#include "src/cli/announce.hpp"

#include <fmt/core.h>

#include "src/bench/simulated_bench.hpp"
#include "src/system/console.hpp"
#include "src/text/text.hpp"

namespace twistbench {

Experiment open_experiment(const fs::path& file) {
  Experiment experiment = load_experiment(file);
  for (const std::string& warning : experiment.warnings) warn(warning);
  return experiment;
}

void announce_setup(const Experiment& experiment, const BenchSetup& setup) {
  const bool simulated = setup.spec.camera.simulated();
  if (simulated) say(describe_simulated_sample(experiment));
  if (setup.calibration) {
    say("Using the calibration in " + describe(*setup.calibration) + ".");
    return;
  }
  say(fmt::format("No calibration is used, since there is no {}; the optics are taken as the file describes them.",
                  calibration_path(experiment, simulated).string()));
  if (const std::vector<std::string> others = calibrations_beside(experiment, simulated); !others.empty()) {
    warn(
        fmt::format("this experiment has no calibration, but its folder holds {}. If the bench is the same, set "
                    "bench.calibration: {}",
                    join_some(others, 3), others.front()));
  }
}

}  // namespace twistbench
