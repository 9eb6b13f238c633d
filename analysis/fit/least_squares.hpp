#pragma once

#include <functional>
#include <span>
#include <vector>

namespace twistbench {

struct Unknown {
  double start = 0;
  double low = 0;
  double high = 0;
  double step = 1e-6;  // for its derivative
};

// Fills the residuals for these values. False if the values are infeasible.
using ResidualFunction = std::function<bool(std::span<const double> values, std::span<double> residuals)>;

struct LeastSquaresSolution {
  std::vector<double> values;
  double sum_of_squares = 0;  // infinite if even the start is infeasible
  bool converged = true;      // false if the iterations ran out first
};

// The nearest minimum within the bounds. It stops when a step gains less than `tolerance` of the sum.
LeastSquaresSolution minimise(const ResidualFunction& function, int residual_count, std::span<const Unknown> unknowns,
                              int max_iterations = 50, double tolerance = 1e-10);

// One column for each unknown, by a one-sided difference at its `start` that stays within its bounds.
// `residuals` are those at the start. Empty if a step is infeasible.
std::vector<std::vector<double>> jacobian_columns(const ResidualFunction& function, std::span<const Unknown> unknowns,
                                                  std::span<const double> residuals);

}  // namespace twistbench
