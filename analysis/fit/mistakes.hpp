#pragma once

#include <functional>
#include <vector>

#include "analysis/fit/diagnosis.hpp"

namespace twistbench {

struct Hypothesis {
  Finding mistake;
  std::function<void(FitProblem&)> put_right;
};

// Each can put right any problem with this one's cell and points.
std::vector<Hypothesis> usual_mistakes(const FitProblem& problem, const DiagnosisSetting& setting);

// Turns the plate by the whole number of slices that fits best. The problem's regions must be slices.
void orient_afresh(FitProblem& problem);

}  // namespace twistbench
