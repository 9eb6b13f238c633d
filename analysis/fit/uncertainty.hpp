#pragma once

#include "analysis/fit/misfit.hpp"

namespace twistbench {

struct Uncertainty {
  std::vector<double> errors;
  std::vector<std::vector<double>> correlations;
  double residual_variance = 0;  // of one weighted residual
  double reduced_chi_squared = kUnknownValue;
  bool noise_limited = false;
};

// At the unknowns' starting values, which must be a minimum.
//
// Errors grow with any misfit beyond the noise. Such a misfit is shared by the slices of a voltage, so each voltage
// then counts as one sample if that gives the larger error. What the data leave open gets an error as wide as its
// bounds.
Uncertainty estimate_uncertainty(Misfit& misfit, std::span<const Unknown> unknowns);

}  // namespace twistbench
