#pragma once

#include "src/store/results.hpp"

namespace twistbench {

inline constexpr int kResultsFormatVersion = 1;

std::string summary_json(const Results& results);

// The name of a point's file in maps/.
std::string map_file_name(const PointLabel& label);

}  // namespace twistbench
