#include "src/sweep/calibrate.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/errors.hpp"
#include "src/platform/console.hpp"
#include "src/sweep/photographer.hpp"
#include "src/text/key_error.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// Evenly spread angles keep the Fourier terms apart. Each step turns one optic.
std::vector<AnalyserSetting> calibration_grid(const BenchSpec& bench) {
  const bool by_hand = bench.waveplate.manual() || bench.polarizer.manual();
  const int polarizers = bench.polarizer.turns() ? 6 - 3 * static_cast<int>(by_hand) : 1;
  const int waveplates = polarizers == 1 ? 16 : 8;
  std::vector<AnalyserSetting> grid;
  for (int p = 0; p < polarizers; ++p) {
    for (int step = 0; step < waveplates; ++step) {
      const int q = p % 2 == 0 ? step : waveplates - 1 - step;
      grid.push_back({"", kPi * q / waveplates, bench.polarizer.fixed_angle + kPi * p / polarizers});
    }
  }
  return grid;
}

double light_in(const Picture& picture, std::optional<double> ceiling) {
  double sum = 0;
  for (const Image<std::uint16_t>& page : picture.pages) {
    if (ceiling && Brightness(page).peak >= *ceiling)
      throw InputError("a calibration frame is saturated; shorten bench.camera.exposure_ms, or set it to auto");
    sum += std::accumulate(page.pixels.begin(), page.pixels.end(), 0.0) / static_cast<double>(page.pixels.size());
  }
  return (sum / static_cast<double>(picture.pages.size()) - picture.step.dark_level) / picture.step.exposure_s;
}

}  // namespace

InputState require_calibratable(const BenchSetup& setup) {
  if (!setup.spec.waveplate.turns() || !setup.spec.polarizer.present()) {
    refuse_key("bench.waveplate", "calibrate needs a waveplate that turns, and a polarizer behind it");
  }
  const auto linear =
      std::ranges::find_if(setup.inputs, [](const InputState& input) { return std::abs(input.vector[2]) < 1e-3; });
  if (linear == setup.inputs.end()) {
    refuse_key("light.inputs",
               "calibrate needs a linear input, such as H: with a circular one, 84° and 96° of retardance give "
               "the same frames");
  }
  return *linear;
}

CalibrationOutcome run_calibration(Bench& bench) {
  const BenchSpec& spec = bench.setup().spec;
  const InputState input = require_calibratable(bench.setup());
  const std::vector<AnalyserSetting> grid = calibration_grid(spec);
  bench.start_optics();
  bench.set_sample_in_place(false);
  bench.prepare_input(input);
  Photographer photographer(bench);
  photographer.prepare(std::span(grid).first(spec.waveplate.manual() ? 1 : 3),
                       [](int, const Pages&) { return std::string(); });
  std::vector<CalibrationSample> samples;
  for (const AnalyserSetting& setting : grid) {
    show_status(fmt::format("Calibrating: frame {} of {}", samples.size() + 1, grid.size()));
    const AnalyserAngles angles = bench.polarimeter().turn_to({setting.waveplate, setting.polarizer});
    const Picture picture = photographer.take();
    samples.push_back({angles.waveplate, angles.polarizer, light_in(picture, photographer.ceiling())});
  }
  show_status("");

  CalibrationOutcome outcome{
      calibrate_analyser(samples, std::atan2(input.vector[1], input.vector[0]) / 2, spec.polarizer.turns()), {}};
  Calibration& calibration = outcome.calibration;
  calibration.simulated = spec.camera.simulated();
  calibration.date = timestamp();
  calibration.mounting = describe_mounting(spec);
  calibration.wavelength_nm = bench.setup().wavelength_nm;
  calibration.retardance = outcome.fit.retardance.value;
  calibration.waveplate_zero = spec.waveplate.zero + spec.waveplate.direction * outcome.fit.waveplate_offset.value;
  calibration.assumed = {fmt::format("the input is exactly {}, which defines the angles", input.label),
                         "the waveplate's fast axis is the one within 45° of its configured zero, so the hand of s3 is "
                         "assumed, not measured"};
  if (outcome.fit.polarizer_offset) {
    calibration.polarizer_zero = spec.polarizer.zero + spec.polarizer.direction * outcome.fit.polarizer_offset->value;
  } else {
    calibration.assumed.push_back(
        fmt::format("the fixed polarizer stands at {:.6g}°, as bench.polarizer.angle_deg says",
                    degrees(spec.polarizer.fixed_angle)));
  }
  return outcome;
}

}  // namespace twistbench
