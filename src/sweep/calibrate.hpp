#pragma once

#include "analysis/fit/analyser_calibration.hpp"
#include "src/bench/bench.hpp"

namespace twistbench {

struct CalibrationOutcome {
  AnalyserCalibration fit;
  Calibration calibration;
};

// Throws InputError if this bench or input cannot be calibrated. Returns the linear input that defines 0°.
InputState require_calibratable(const BenchSetup& setup);

// Turns the optics through a grid of angles with the sample out. The generator is not touched.
CalibrationOutcome run_calibration(Bench& bench);

}  // namespace twistbench
