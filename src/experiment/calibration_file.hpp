#pragma once

#include "src/experiment/bench_spec.hpp"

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
  std::string source{};  // the file that it was read from
};

// Its source, date and values, in a line.
std::string describe(const Calibration& calibration);

// A simulated bench has a file of its own, so that a rehearsal never replaces a real calibration.
fs::path calibration_path(const CalibrationSpec& spec, bool simulated);

// The keys of `bench` that a calibration rests on.
std::string describe_mounting(const BenchSpec& bench);

// The one in its file or in bench.calibration itself, and of both the later. A file that was named must exist.
std::optional<Calibration> find_calibration(const CalibrationSpec& spec, bool simulated);
// Calibrations of that kind in the same folder, whatever their names.
std::vector<std::string> calibrations_beside(const CalibrationSpec& spec, bool simulated);

Calibration load_calibration(const fs::path& file);
void write_calibration(const Calibration& calibration, YamlNode& root);
void save_calibration(const Calibration& calibration, const fs::path& file);

}  // namespace twistbench
