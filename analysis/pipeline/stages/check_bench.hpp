#pragma once

#include "analysis/pipeline/stages/bench_findings.hpp"
#include "analysis/pipeline/stages/quality.hpp"

namespace twistbench {

// What the vectors of one point were made from.
struct PointSums {
  std::vector<AnalyserSetting> settings;
  std::vector<RegionReading> slices;
  std::vector<RegionReading> tiles{};  // finer regions, where the slices are too few to show a pattern
};

// Runs the self-calibration, applies it if asked, widens the errors by what it shows, and has `quality` inspect the
// vectors. Where it is applied, returns each point's calibration; otherwise none.
std::vector<std::optional<PointCalibration>> check_bench(const Analyser& analyser, std::span<const PointSums> sums,
                                                         const CalibrationOptions& options, Measurements& measured,
                                                         QualityLog& quality, std::vector<Finding>& findings);

}  // namespace twistbench
