#pragma once

#include "src/experiment/experiment.hpp"

namespace twistbench {

// What `calibrate` found. The zeros replace the mounts' zero_deg.
struct Calibration {
  bool simulated = false;
  double waveplate_zero = 0;
  double retardance = 0;
  std::optional<double> polarizer_zero;  // absent for a fixed polarizer
  std::optional<double> wavelength_nm;
  std::string mounting;  // describe_mounting, when it was made
  std::string date;
  std::vector<std::string> assumed;
};

// bench.calibration, or else NAME.calibration.yaml beside NAME.yaml. A simulated bench has a file of its own, so that a
// rehearsal never replaces a real calibration.
fs::path calibration_path(const Experiment& experiment, bool simulated);

// The keys of `bench` that a calibration rests on.
std::string describe_mounting(const BenchSpec& bench);

Calibration load_calibration(const fs::path& file);
void save_calibration(const Calibration& calibration, const fs::path& file);

}  // namespace twistbench
