#pragma once

#include "analysis/fit/comparison.hpp"
#include "analysis/fit/misfit.hpp"
#include "analysis/fit/search.hpp"

namespace twistbench {

struct FittedValue {
  std::string key;
  double nominal = 0;
  double value = 0;
  double error = 0;
  bool determined = true;
};

struct RivalSolution {
  std::vector<double> values;
  double sum_of_squares_ratio = 0;  // to the best one's
};

struct CellFit {
  Cell cell;
  std::vector<FittedValue> values;
  std::vector<std::vector<double>> correlations;
  double rms_residual = 0;                     // between measured and predicted unit vectors
  double reduced_chi_squared = kUnknownValue;  // known if the data have errors
  std::vector<RivalSolution> rivals;
  std::vector<std::string> warnings;  // the findings in words; only fit_cell fills them in
  std::vector<Finding> findings{};
};

// From a fit's values, correlations and residual: marks what is not determined, and adds the findings.
void judge_fit(std::span<const FitParameter> parameters, bool noise_limited, CellFit& fit);

// Bounded, weighted least squares, searched across the orders of retardance. Throws InputError without data.
CellFit best_fit(const FitProblem& problem, const SearchEffort& effort = {});
// The same, with the findings in words too.
CellFit fit_cell(const FitProblem& problem);

// Each point's overlap under a fit that was not shown its voltage: the voltages are dealt into up to three sets, and
// each set is predicted by a whole new search on the others. Empty with fewer than two voltages.
std::vector<double> held_out_overlaps(const FitProblem& problem);

// Fits thickness_um, twist_deg or both to each slice alone, with everything else as in the problem's cell.
// The problem's own parameters count as fitted already. A slice without data gets no values.
std::vector<CellFit> fit_slices(const FitProblem& problem, std::span<const std::string> keys);
// Their values alone.
std::vector<std::vector<FittedValue>> fit_each_slice(const FitProblem& problem, std::span<const std::string> keys);
void require_slice_keys(std::span<const std::string> keys, const Cell& cell);

}  // namespace twistbench
