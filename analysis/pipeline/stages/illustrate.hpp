#pragma once

#include "analysis/pipeline/results.hpp"

namespace twistbench {

// Fills in the illustrations of the nominal and the fitted cell, where there are any.
void illustrate(Results& results);

}  // namespace twistbench
