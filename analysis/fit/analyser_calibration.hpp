#pragma once

#include <optional>
#include <span>

namespace twistbench {

// The light that passed, with the optics' angles as they were believed to be.
struct CalibrationSample {
  double waveplate = 0;
  double polarizer = 0;
  double light = 0;
};

struct Estimate {
  double value = 0;
  double error = 0;
};

// An offset is what to subtract from a believed angle to get the true one.
struct AnalyserCalibration {
  Estimate waveplate_offset;  // within ±45°: the fast and the slow axis give the same light
  Estimate retardance;        // between 0 and 180°
  std::optional<Estimate> polarizer_offset;
};

// From a linear input at `input_angle` and no sample. With a polarizer that does not turn, its angle is taken as true.
// Throws InputError if the samples cannot tell, or do not follow the law of a waveplate and a polarizer.
AnalyserCalibration calibrate_analyser(std::span<const CalibrationSample> samples, double input_angle,
                                       bool polarizer_turns);

}  // namespace twistbench
