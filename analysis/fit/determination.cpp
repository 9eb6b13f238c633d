#include "analysis/fit/determination.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "analysis/fit/uncertainty.hpp"
#include "analysis/model/cell_parameters.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

std::optional<FreedKey> departure_of(const FitParameter& held, FitProblem problem, const CellFit& fit) {
  constexpr int kIterations = 30;
  constexpr double kTolerance = 1e-5;
  std::vector<double> start(fit.values.size());
  std::ranges::transform(fit.values, start.begin(), &FittedValue::value);
  start.push_back(held.range.start);
  problem.parameters.push_back(held);
  const std::vector<LeastSquaresSolution> minima = polish(problem, {start}, kIterations, kTolerance);
  if (minima.empty()) return std::nullopt;
  const std::vector<double>& values = minima.front().values;
  Misfit misfit(problem);
  FreedKey freed{held, values.back(), 0, minima.front().sum_of_squares, std::vector<double>(fit.values.size())};
  try {
    freed.error = estimate_uncertainty(misfit, unknowns_at(problem, values)).errors.back();
  } catch (const SolverError&) {
    return std::nullopt;
  }
  std::ranges::transform(values.begin(), values.end() - 1, start.begin(), start.end(), freed.moves.begin(),
                         std::minus());
  const auto freedom = static_cast<double>(misfit.measurement_count() - std::ssize(values));
  const bool departs = misfit.weighted() ? freed.departs() : freed.departs(freedom);
  return departs ? std::optional(freed) : std::nullopt;
}

}  // namespace

bool fits_poorly(double rms_residual, bool noise_explains_it) {
  // Five times what a fit leaves of a real cell's curve; an overlap of 0.9975.
  constexpr double kPoorResidual = 0.1;
  return rms_residual > kPoorResidual && !noise_explains_it;
}

bool is_precise(double error, double range) {
  constexpr double kLargestShare = 0.1;
  return error < kLargestShare * range;
}

// An error from few measurements is itself uncertain. Student's t with ν degrees of freedom is as rare as a normal z
// at t² ≈ ν (exp(z² (ν - 1.5) / (ν - 1)²) - 1).
bool FreedKey::departs(double freedom) const {
  constexpr double kErrors = 4;
  if (freedom < 3) return false;
  const double errors = std::isinf(freedom)
                            ? kErrors
                            : std::sqrt(freedom * std::expm1(square(kErrors) * (freedom - 1.5) / square(freedom - 1)));
  return std::abs(value - parameter.range.start) >
         std::max(errors * error, cell_parameter(parameter.key).least_departure);
}

std::vector<FitParameter> held_parameters(const Cell& cell, double wavelength_nm,
                                          std::span<const FitParameter> fitted) {
  std::vector<std::string> keys;
  for (const CellParameter& row : cell_parameters()) {
    // The thickness and the indices stand in for each other.
    const bool is_free = std::ranges::any_of(fitted, [&](const FitParameter& parameter) {
      return parameter.key == row.key ||
             (row.effect == CellParameter::Effect::kOptics && parameter.reach == FitParameter::Reach::kOptics);
    });
    if (row.least_departure > 0 && !is_free) keys.emplace_back(row.key);
  }
  return fit_parameters(keys, cell, wavelength_nm);
}

bool moves_with_key(double move, double error) {
  constexpr double kErrors = 2;
  return std::abs(move) > kErrors * error;
}

void judge_departures(std::span<const FreedKey> departing, CellFit& fit) {
  if (departing.empty()) return;
  std::vector<std::string> keys;
  for (const FreedKey& freed : departing) {
    keys.push_back(freed.parameter.key);
    for (std::size_t i = 0; i < fit.values.size(); ++i) {
      if (moves_with_key(freed.moves[i], fit.values[i].error)) fit.values[i].determined = false;
    }
  }
  // One key that is off pulls on the others, so the one that mends most is named.
  const FreedKey& worst = *std::ranges::min_element(departing, {}, &FreedKey::sum_of_squares);
  fit.findings.push_back(Finding::warning("held_key_is_off", {{"key", worst.parameter.key},
                                                              {"stated", worst.parameter.range.start},
                                                              {"value", worst.value},
                                                              {"error", worst.error},
                                                              {"keys", keys}}));
}

void try_held_keys(const FitProblem& problem, std::span<const FitParameter> fitted_before, CellFit& fit) {
  std::vector<FitParameter> fitted = problem.parameters;
  fitted.insert(fitted.end(), fitted_before.begin(), fitted_before.end());
  const std::vector<FitParameter> held = held_parameters(problem.cell, problem.wavelength_nm, fitted);
  std::vector<std::optional<FreedKey>> found(held.size());
  parallel_for(held.size(), [&](std::size_t i) { found[i] = departure_of(held[i], problem, fit); });
  std::vector<FreedKey> departing;
  for (std::optional<FreedKey>& freed : found) {
    if (freed) departing.push_back(std::move(*freed));
  }
  judge_departures(departing, fit);
}

}  // namespace twistbench
