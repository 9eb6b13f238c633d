#pragma once

#include "analysis/fit/cell_fit.hpp"

// The one rule for calling a value determined, be it a cell's, a slice's or a region's. docs/fitting.md states it.
namespace twistbench {

// The rms distance between measured and predicted unit vectors: |ŝ - p̂|² = 4 (1 - overlap).
inline double rms_residual_at(double overlap) { return 2 * std::sqrt(std::abs(1 - overlap)); }

bool fits_poorly(double rms_residual, bool noise_explains_it);
bool is_precise(double error, double range);

// What became of a key that a fit had held, once it was set free.
struct FreedKey {
  FitParameter parameter;
  double value = 0;
  double error = 0;
  double sum_of_squares = 0;
  std::vector<double> moves;  // of the fit's own values

  // `freedom` is the number of spare measurements if the error comes from their scatter alone, and else infinite.
  bool departs(double freedom = std::numeric_limits<double>::infinity()) const;
};

// The keys that are usually a little off, other than those that have been fitted.
std::vector<FitParameter> held_parameters(const Cell& cell, double wavelength_nm, std::span<const FitParameter> fitted);

bool moves_with_key(double move, double error);

// Names the keys that depart, and takes back the values that move with them.
void judge_departures(std::span<const FreedKey> departing, CellFit& fit);

// Frees each held key in turn, from the fit's values. `fitted_before` are not held either.
void try_held_keys(const FitProblem& problem, std::span<const FitParameter> fitted_before, CellFit& fit);

}  // namespace twistbench
