#pragma once

#include "src/results/outcome.hpp"

namespace twistbench {

// The diagnosis, the fit, each slice's own fit and the process fidelity, as HTML. Empty if there is none of them.
std::string fit_section(const Outcome& results);

}  // namespace twistbench
