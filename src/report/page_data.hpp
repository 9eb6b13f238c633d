#pragma once

#include "src/store/results.hpp"

namespace twistbench {

// What the page's scripts draw from, as JSON that is safe inside a script element.
std::string page_data(const Results& results);

}  // namespace twistbench
