#pragma once

#include <array>
#include <optional>

#include "analysis/nematic/material.hpp"

// The paper's closed forms above threshold. Both use the series Σ c_i V^i √(V - V_T), for i from 1 to 4.
namespace twistbench {

using SeriesCoefficients = std::array<double, 4>;

// The paper's s_i, for 6CHBT.
inline constexpr SeriesCoefficients kPublishedBetaSeries{-7.95043, 16.5784, -10.5245, 2.35869};

// β = β_T (1 - 2/π atan(series)). It does not exist below threshold.
std::optional<double> approximate_beta(const Material& material, double twist, Vrms voltage,
                                       const SeriesCoefficients& s);

// θm = atan(series), and 0 below threshold.
double approximate_max_tilt(const Material& material, double twist, Vrms voltage, const SeriesCoefficients& b);

// Far above threshold, tan²θm = (1 + tan²(twist / 2)) tan²θm0, with θm0 the tilt of an untwisted cell.
double high_voltage_max_tilt(double twist, double untwisted_max_tilt);

}  // namespace twistbench
