#pragma once

#include "src/results/outcome.hpp"

namespace twistbench {

// What the page's scripts draw from, as JSON that is safe inside a script element.
std::string page_data(const Outcome& results);

}  // namespace twistbench
