#pragma once

#include "analysis/fit/comparison.hpp"
#include "src/store/measurements.hpp"

namespace twistbench {

// Present when the experiment describes a cell and the points have voltages. Each comparison has every point.
struct Predictions {
  Cell cell;
  double wavelength_nm = 0;
  PredictionMethod method;
  Comparison nominal;
  Comparison paper;
};

// Everything that an analysis found, from which all result files are written.
struct Results {
  Measurements measured;
  std::vector<double> twists;  // for each slice; empty if the experiment does not give the pattern
  std::optional<Predictions> predicted;
};

}  // namespace twistbench
