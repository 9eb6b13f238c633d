#pragma once

#include "analysis/fit/misfit.hpp"

namespace twistbench {

struct SearchEffort {
  std::size_t voltages = 8;  // and twists, that the grid is scored on
  std::size_t twists = 4;
  std::size_t starts = 16;    // the grid's best valleys, which are polished on that same part of the data
  std::size_t finalists = 4;  // those that are then polished on all of it
  int iterations = 60;        // of that last polish; the best gets up to five times as many
};

// Distinct minima across the orders of retardance, the best first. Empty if no cell within the bounds can be solved.
std::vector<LeastSquaresSolution> search_minima(const FitProblem& problem, const SearchEffort& effort = {});

// The distinct minima nearest to these starts, the best first.
std::vector<LeastSquaresSolution> polish(const FitProblem& problem, const std::vector<std::vector<double>>& starts,
                                         int iterations, double tolerance);

// Squared, with each parameter in units of its range.
double distance_from_nominal(const FitProblem& problem, std::span<const double> values);

// The parameters' ranges, starting at these values.
std::vector<Unknown> unknowns_at(const FitProblem& problem, std::span<const double> values);

}  // namespace twistbench
