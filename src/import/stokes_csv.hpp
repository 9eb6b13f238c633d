#pragma once

#include "analysis/pipeline/results.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/import/origin.hpp"

namespace twistbench {

struct VectorTable {
  std::vector<MeasuredPoint> points;
  Origin origin;
  std::vector<Finding> findings{};
};

// A point polarimeter's table: vpp or vrms, s1, s2, s3, and optionally input, slice, s0 and s1_err to s3_err.
// A time series with no voltages, as a polarimeter exports it, is one point.
VectorTable parse_stokes_csv(std::string bytes, const std::string& file_name, const ImportOptions& options);

// Whether the start of a file has the heading of such a time series.
bool is_time_series(std::string start);

}  // namespace twistbench
