#pragma once

#include "analysis/fit/cell_fit.hpp"
#include "analysis/fit/comparison.hpp"
#include "analysis/fit/diagnosis.hpp"
#include "src/store/measurements.hpp"

namespace twistbench {

struct FitResults {
  CellFit cell;
  Comparison comparison;
  std::vector<double> held_out;  // each point's overlap, from a fit that was not shown its voltage; may be empty
  double held_out_mean = kUnknownValue;
};

struct MeasuredJones {
  Voltage voltage;
  int slice = 0;
  Jones matrix;
  double fidelity = kUnknownValue;  // of the process, with the nominal cell
  double fitted_fidelity = kUnknownValue;
};

// Present when the experiment describes a cell and the points have voltages. Each comparison has every point.
struct Predictions {
  Cell cell;
  double wavelength_nm = 0;
  PredictionMethod method;
  Comparison nominal;
  Comparison paper;
  Diagnosis diagnosis;
  std::optional<std::string> remark;  // on an overlap that is lowish, and that a refit mends
  std::optional<FitResults> fit;
  std::vector<std::string> slice_fit_keys;
  std::vector<std::vector<FittedValue>> slice_fits;
};

// Everything that an analysis found, from which all result files are written.
struct Results {
  Measurements measured;
  std::vector<double> twists;  // for each slice; empty if the experiment does not give the pattern
  std::optional<Predictions> predicted;
  std::vector<MeasuredJones> jones;
};

}  // namespace twistbench
