#pragma once

#include <functional>
#include <span>

#include "analysis/nematic/semi_analytical.hpp"

// Fits the coefficients of the paper's closed forms to solved values at one twist.
namespace twistbench {

struct CurveSample {
  Vrms voltage;
  double value = 0;
};

// Both need at least four samples above threshold, and β a twist that is not 0.
SeriesCoefficients fit_beta_series(const Material& material, double twist, std::span<const CurveSample> betas);
SeriesCoefficients fit_tilt_series(const Material& material, double twist, std::span<const CurveSample> max_tilts);

// The coefficient of determination; 1 for a perfect match of constant samples.
double r_squared(std::span<const CurveSample> samples, const std::function<double(Vrms)>& model);

}  // namespace twistbench
