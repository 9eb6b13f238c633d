#include "analysis/fit/cell_fit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "analysis/fit/determination.hpp"
#include "analysis/fit/search.hpp"
#include "analysis/fit/uncertainty.hpp"
#include "analysis/model/cell_parameters.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

// Another minimum is a rival if it lies so many errors away, and its misfit is within the square of that.
constexpr double kRivalErrors = 4;

std::vector<std::string> assignments(const FitProblem& problem, std::span<const double> values) {
  std::vector<std::string> texts(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    texts[i] = fmt::format("{} = {:.5g}", problem.parameters[i].key, values[i]);
  return texts;
}

// The indices enter the retardance almost only through thickness × birefringence. What is left is a few parts in a
// thousand, which no real cell follows well enough to tell them apart.
void judge_determination(std::span<const FitParameter> parameters, CellFit& fit) {
  const auto sets_optical_path = [&](std::size_t i) { return parameters[i].reach == FitParameter::Reach::kOptics; };
  const auto path_parameters = std::ranges::count(parameters, FitParameter::Reach::kOptics, &FitParameter::reach);
  for (std::size_t i = 0; i < fit.values.size(); ++i) {
    FittedValue& fitted = fit.values[i];
    const Unknown& range = parameters[i].range;
    fitted.determined =
        is_precise(fitted.error, range.high - range.low) && !(sets_optical_path(i) && path_parameters > 1);
    if (!fitted.determined) {
      std::vector<std::string> partners;
      for (std::size_t j = 0; j < fit.values.size(); ++j) {
        const bool tied = std::abs(fit.correlations[i][j]) > 0.5 || (sets_optical_path(i) && sets_optical_path(j));
        if (j != i && tied) partners.push_back(fit.values[j].key);
      }
      fit.findings.push_back(
          partners.empty() ? Finding::warning("undetermined", {{"key", fitted.key}})
                           : Finding::warning("undetermined_together", {{"key", fitted.key}, {"partners", partners}}));
    }

    if (fitted.value >= range.high - range.step ||
        (fitted.value <= range.low + range.step && !cell_parameter(fitted.key).rests_at_low_bound)) {
      fitted.determined = false;
      fit.findings.push_back(Finding::warning("at_bound", {{"key", fitted.key}, {"bound", fitted.value}}));
    }
  }
}

void find_rivals(const FitProblem& problem, const std::vector<LeastSquaresSolution>& minima,
                 const Uncertainty& uncertainty, CellFit& fit) {
  const double best = minima.front().sum_of_squares;
  // Where the model and not the noise limits the fit, a small share of the misfit decides nothing.
  const double margin =
      std::max(square(kRivalErrors) * uncertainty.residual_variance, uncertainty.noise_limited ? 0 : 0.5 * best);
  const std::vector<FittedValue> before = fit.values;
  for (const LeastSquaresSolution& other : std::span(minima).subspan(1)) {
    if (other.sum_of_squares > best + margin) continue;
    bool elsewhere = false;
    for (std::size_t i = 0; i < before.size(); ++i) {
      if (!before[i].determined || std::abs(other.values[i] - before[i].value) <= kRivalErrors * before[i].error)
        continue;
      elsewhere = true;
      fit.values[i].determined = false;
    }
    if (!elsewhere) continue;
    fit.rivals.push_back({other.values, other.sum_of_squares / best});
    fit.findings.push_back(Finding::warning("rival_solution", {{"values", assignments(problem, other.values)}}));
  }
}

void judge_misfit(bool noise_limited, CellFit& fit) {
  if (!fits_poorly(fit.rms_residual, noise_limited)) return;
  fit.findings.insert(fit.findings.begin(), Finding::warning("poor_fit", {{"rms_residual", fit.rms_residual}}));
  for (FittedValue& fitted : fit.values) fitted.determined = false;
}

void note_hands(const FitProblem& problem, CellFit& fit) {
  for (int slice = 0; problem.regions.are_slices() && slice < problem.cell.plate.slices; ++slice) {
    const double before = problem.cell.plate.of_slice(slice).twist;
    const double after = fit.cell.plate.of_slice(slice).twist;
    if (std::abs(after - before) > radians(150)) {
      fit.findings.push_back(Finding::warning(
          "other_hand", {{"slice", slice}, {"twist_deg", degrees(after)}, {"nominal_deg", degrees(before)}}));
    }
  }
}

// Of minima that fit alike, the nearest to the nominal cell goes first.
void prefer_nominal(const FitProblem& problem, double noise_variance, std::vector<LeastSquaresSolution>& minima) {
  const double level = minima.front().sum_of_squares + noise_variance;
  const auto distance = [&](const LeastSquaresSolution& solution) {
    return solution.sum_of_squares > level ? std::numeric_limits<double>::infinity()
                                           : distance_from_nominal(problem, solution.values);
  };
  std::iter_swap(minima.begin(), std::ranges::min_element(minima, {}, distance));
}

}  // namespace

void judge_fit(std::span<const FitParameter> parameters, bool noise_limited, CellFit& fit) {
  judge_determination(parameters, fit);
  judge_misfit(noise_limited, fit);
}

CellFit best_fit(const FitProblem& problem, const SearchEffort& effort) {
  Misfit misfit(problem);
  if (misfit.residual_count() == 0) throw InputError("there is no measured vector to fit");
  std::vector<LeastSquaresSolution> minima = search_minima(problem, effort);
  if (minima.empty()) throw SolverError("the fit found no cell that could be solved");
  prefer_nominal(problem, misfit.weighted() ? 1 : 1e-8, minima);
  const std::vector<double>& best = minima.front().values;
  const Uncertainty uncertainty = estimate_uncertainty(misfit, unknowns_at(problem, best));

  CellFit fit;
  fit.cell = misfit.cell_at(best);
  fit.correlations = uncertainty.correlations;
  for (std::size_t i = 0; i < best.size(); ++i)
    fit.values.push_back(
        {problem.parameters[i].key, problem.parameters[i].range.start, best[i], uncertainty.errors[i]});
  fit.reduced_chi_squared = uncertainty.reduced_chi_squared;
  fit.rms_residual = rms_residual_at(
      compare_regions(fit.cell, problem.wavelength_nm, problem.observations, {problem.model}, problem.regions)
          .overlap_mean);
  judge_determination(problem.parameters, fit);
  find_rivals(problem, minima, uncertainty, fit);
  judge_misfit(uncertainty.noise_limited, fit);
  note_hands(problem, fit);
  if (!minima.front().converged) {
    for (FittedValue& fitted : fit.values) fitted.determined = false;
    fit.findings.push_back(Finding::warning("not_converged"));
  }
  return fit;
}

std::vector<double> held_out_overlaps(const FitProblem& problem) {
  const DistinctVoltages voltages(problem.observations);
  const std::size_t folds = std::min<std::size_t>(voltages.levels.size(), 3);
  if (folds < 2) return {};
  std::vector<double> overlaps(problem.observations.size(), kUnknownValue);
  parallel_for(folds, [&](std::size_t fold) {
    FitProblem shown{problem.cell, problem.wavelength_nm, problem.model, problem.parameters, {}, problem.regions};
    std::vector<Observation> hidden;
    for (std::size_t p = 0; p < overlaps.size(); ++p)
      (voltages.index[p] % folds == fold ? hidden : shown.observations).push_back(problem.observations[p]);
    const std::vector<LeastSquaresSolution> minima = search_minima(shown);
    if (minima.empty()) return;
    const Comparison comparison = compare_regions(Misfit(shown).cell_at(minima.front().values), problem.wavelength_nm,
                                                  hidden, {problem.model}, problem.regions);
    for (std::size_t p = 0, next = 0; p < overlaps.size(); ++p) {
      if (voltages.index[p] % folds == fold) overlaps[p] = comparison.points[next++].overlap_mean;
    }
  });
  return overlaps;
}

}  // namespace twistbench
