#pragma once

#include "src/bench/bench.hpp"

namespace twistbench {

// Takes frames at three exposures, with no dark and without turning anything, and returns a sentence on what it found.
// Throws InstrumentError if the counts do not grow in proportion to the exposure.
std::string check_linearity(Bench& bench);

}  // namespace twistbench
