#pragma once

#include "analysis/pipeline/analyze.hpp"

namespace twistbench {

// From a photodiode's powers to a vector for each slice.
Measurements measure_powers(const std::vector<AnalyserSetting>& settings, const std::vector<PointPowers>& points,
                            bool self_calibrate, std::vector<Finding>& findings);

}  // namespace twistbench
