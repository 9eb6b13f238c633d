#pragma once

#include "analysis/pipeline/options.hpp"
#include "analysis/pipeline/results.hpp"

namespace twistbench {

// Compares the measurements with the cell, if there is one, and adds the predictions, the fits and their findings.
void interpret(Results& results, const AnalysisOptions& options);

}  // namespace twistbench
