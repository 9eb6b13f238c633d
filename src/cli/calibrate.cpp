#include "src/sweep/calibrate.hpp"

#include <fmt/core.h>

#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/platform/console.hpp"
#include "src/text/text.hpp"

namespace twistbench {

int calibrate_command(const Experiment& experiment, bool simulate) {
  const BenchSetup setup =
      resolve_bench(experiment.bench_options(), {.simulate = simulate, .generator = false, .calibration = false});
  require_calibratable(setup);
  stop_on_signals();
  Bench bench(setup, ask_on_console);
  const auto [fit, calibration] = run_calibration(bench);

  const auto line = [](const char* name, double value, double error) {
    return fmt::format("{}: {:.3f} ± {:.3f}\n", name, degrees(value), degrees(error));
  };
  std::string text = calibration.simulated ? "Simulated data\n" : "";
  text += line("waveplate_zero_deg", calibration.waveplate_zero, fit.waveplate_offset.error);
  text += line("retardance_deg", calibration.retardance, fit.retardance.error);
  if (calibration.polarizer_zero)
    text += line("polarizer_zero_deg", *calibration.polarizer_zero, fit.polarizer_offset->error);
  for (const std::string& assumption : calibration.assumed) text += fmt::format("Assumed: {}.\n", assumption);
  print_data(text);
  const fs::path path = calibration_path(setup.spec.calibration, calibration.simulated);
  save_calibration(calibration, path);
  say(
      fmt::format("Saved in {}, which later sweeps of this experiment use. Another experiment uses it if its "
                  "bench.calibration names it.{}",
                  path.string(), calibration.simulated ? "" : " Put the sample back."));
  return 0;
}

}  // namespace twistbench
