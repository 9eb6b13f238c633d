#pragma once

#include <vector>

#include "analysis/fit/misfit.hpp"
#include "analysis/model/sample.hpp"

namespace twistbench {

// Fits a wedge and a bow together with a problem's own parameters, across the orders of retardance. The problem must
// have thickness_um among them, and regions that are not slices.
class ReliefSearch {
 public:
  // `scanned` lends its directors, and has SampleOptions::for_scan.
  ReliefSearch(const FitProblem& problem, const Sample& scanned);

  // A bounded part of the data, with the wedge and the bow as its last parameters.
  const FitProblem& part() const { return part_; }
  // The mean squared distance on the sphere at the scan's best place. It is coarse, but tells a hopeless problem.
  double scan_misfit() const;
  // From so many of the scan's valleys, the best first. Empty if no cell can be solved.
  std::vector<LeastSquaresSolution> minima(std::size_t starts) const;
  // The nearest minimum to these values without a wedge or a bow of its own.
  LeastSquaresSolution flattened(const std::vector<double>& values) const;

  static constexpr std::size_t kReliefParameters = 3;

 private:
  struct Valley {
    double misfit = 0;
    std::vector<double> values;
  };
  void scan(std::vector<double> values, const Sample& scanned);

  FitProblem part_;
  std::size_t thickness_index_ = 0;
  double step_um_ = 0;
  double reach_mm_ = 0;
  std::vector<Valley> valleys_;  // the best first
};

}  // namespace twistbench
