#pragma once

#include "src/results/outcome.hpp"

namespace twistbench {

inline constexpr int kResultsFormatVersion = 1;

std::string summary_json(const Outcome& results);

// The name of a point's file in maps/.
std::string map_file_name(const PointLabel& label);

}  // namespace twistbench
