#pragma once

#include "analysis/pipeline/analyze.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/import/origin.hpp"

namespace twistbench {

struct PowerTable {
  std::vector<AnalyserSetting> settings;
  std::vector<PointPowers> points;
  Origin origin;
};

// A photodiode's table: a column for each projection, and optionally vpp or vrms, input and slice.
// Absent if no line has two such columns, or if one has Stokes parameters first.
std::optional<PowerTable> parse_power_csv(std::string bytes, const std::string& file_name,
                                          const ImportOptions& options);

}  // namespace twistbench
