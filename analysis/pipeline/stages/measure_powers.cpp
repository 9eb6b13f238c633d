#include "analysis/pipeline/stages/measure_powers.hpp"

#include <algorithm>

#include "analysis/pipeline/stages/check_bench.hpp"

namespace twistbench {

// A photodiode reads one slice at a time, so slices share no gain, and each is checked as a point of its own.
Measurements measure_powers(const std::vector<AnalyserSetting>& settings, const std::vector<PointPowers>& points,
                            bool self_calibrate, std::vector<Finding>& findings) {
  if (points.empty() || points.front().slices.empty()) throw InputError("there are no powers to analyse");
  const Analyser analyser;
  const StokesEstimator estimator = analyser.estimator(settings);
  Measurements rows;
  std::vector<PointSums> sums;
  for (const PointPowers& point : points) {
    if (point.slices.size() != points.front().slices.size())
      throw InputError("expected points that all have as many slices");
    for (const std::vector<double>& powers : point.slices) {
      if (!powers.empty() && powers.size() != settings.size()) throw InputError("expected a power for each setting");
      SliceVector vector;
      if (!powers.empty()) estimate_vector(estimator, powers, vector);
      rows.points.push_back({point.label, {vector}});
      sums.push_back({settings, {{powers, std::vector<double>(powers.size())}}});
    }
  }
  QualityLog quality;
  check_bench(analyser, sums, {self_calibrate}, rows, quality, findings);
  std::ranges::move(quality.findings(), std::back_inserter(findings));

  Measurements result{{}, std::nullopt, rows.analyser};
  for (std::size_t row = 0; row < rows.points.size(); ++row) {
    MeasuredPoint& one = rows.points[row];
    if (row % points.front().slices.size() == 0) result.points.push_back({one.label, {}});
    result.points.back().slices.push_back(one.slices.front());
    // Without gains of their own, all rows share the same errors.
    if (one.shared_errors) result.points.back().shared_errors = one.shared_errors;
    if (one.uncalibrate) result.points.back().uncalibrate = one.uncalibrate;
  }
  return result;
}

}  // namespace twistbench
