#include "analysis/fit/least_squares.hpp"

#include <ceres/cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <algorithm>
#include <limits>

namespace twistbench {
namespace {

// Ceres's own numeric differences step outside the bounds, where there is no model.
class BoundedDifferences : public ceres::CostFunction {
 public:
  BoundedDifferences(const ResidualFunction& function, int residual_count, std::span<const Unknown> unknowns)
      : function_(function), unknowns_(unknowns) {
    set_num_residuals(residual_count);
    mutable_parameter_block_sizes()->push_back(static_cast<int>(unknowns.size()));
  }

  // NOLINTNEXTLINE(readability-identifier-naming): Ceres's name
  bool Evaluate(double const* const* parameters, double* residuals, double** jacobians) const override {
    const std::span values(parameters[0], unknowns_.size());
    const std::span here(residuals, static_cast<std::size_t>(num_residuals()));
    if (!function_(values, here)) return false;
    if (jacobians == nullptr || jacobians[0] == nullptr) return true;
    std::vector<Unknown> moved(unknowns_.begin(), unknowns_.end());
    for (std::size_t j = 0; j < moved.size(); ++j) moved[j].start = values[j];
    const std::vector<std::vector<double>> columns = jacobian_columns(function_, moved, here);
    for (std::size_t j = 0; j < columns.size(); ++j) {
      double gradient = 0;
      for (std::size_t i = 0; i < here.size(); ++i) gradient += columns[j][i] * here[i];
      // An unknown that presses against its bound is held, or the others' steps would count on its moving.
      const bool held = (values[j] <= moved[j].low && gradient > 0) || (values[j] >= moved[j].high && gradient < 0);
      for (std::size_t i = 0; i < here.size(); ++i) jacobians[0][i * columns.size() + j] = held ? 0 : columns[j][i];
    }
    return !columns.empty();
  }

 private:
  const ResidualFunction& function_;
  std::span<const Unknown> unknowns_;
};

}  // namespace

std::vector<std::vector<double>> jacobian_columns(const ResidualFunction& function, std::span<const Unknown> unknowns,
                                                  std::span<const double> residuals) {
  std::vector<double> values(unknowns.size());
  std::ranges::transform(unknowns, values.begin(), &Unknown::start);
  std::vector<std::vector<double>> columns(unknowns.size(), std::vector<double>(residuals.size()));
  for (std::size_t j = 0; j < unknowns.size(); ++j) {
    const double step = values[j] + unknowns[j].step > unknowns[j].high ? -unknowns[j].step : unknowns[j].step;
    values[j] += step;
    if (!function(values, columns[j])) return {};
    values[j] = unknowns[j].start;
    for (std::size_t i = 0; i < residuals.size(); ++i) columns[j][i] = (columns[j][i] - residuals[i]) / step;
  }
  return columns;
}

LeastSquaresSolution minimise(const ResidualFunction& function, int residual_count, std::span<const Unknown> unknowns,
                              int max_iterations, double tolerance) {
  LeastSquaresSolution solution{{}, std::numeric_limits<double>::infinity()};
  for (const Unknown& unknown : unknowns)
    solution.values.push_back(std::clamp(unknown.start, unknown.low, unknown.high));
  std::vector<double> residuals(residual_count);
  if (!function(solution.values, residuals)) return solution;

  BoundedDifferences cost(function, residual_count, unknowns);
  ceres::Problem::Options ownership;
  ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem problem(ownership);
  problem.AddResidualBlock(&cost, nullptr, solution.values.data());
  for (int j = 0; j < std::ssize(unknowns); ++j) {
    problem.SetParameterLowerBound(solution.values.data(), j, unknowns[j].low);
    problem.SetParameterUpperBound(solution.values.data(), j, unknowns[j].high);
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.logging_type = ceres::SILENT;
  options.max_num_iterations = max_iterations;
  options.function_tolerance = tolerance;
  options.parameter_tolerance = 1e-10;
  options.gradient_tolerance = 1e-14;
  // The line search that bounds switch on costs a Jacobian at each trial.
  options.max_num_line_search_step_size_iterations = 0;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (summary.IsSolutionUsable()) solution.sum_of_squares = 2 * summary.final_cost;
  solution.converged = summary.termination_type == ceres::CONVERGENCE;
  return solution;
}

}  // namespace twistbench
