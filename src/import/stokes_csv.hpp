#pragma once

#include "analysis/pipeline/results.hpp"
#include "src/experiment/image_spec.hpp"
#include "src/import/origin.hpp"

namespace twistbench {

struct VectorTable {
  std::vector<MeasuredPoint> points;
  Origin origin;
};

// A point polarimeter's table: vpp or vrms, s1, s2, s3, and optionally input, slice, s0 and s1_err to s3_err.
VectorTable parse_stokes_csv(std::string bytes, const std::string& file_name, const ImportOptions& options);

}  // namespace twistbench
