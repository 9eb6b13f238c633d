#include "analysis/calibration/usable_readings.hpp"

#include <algorithm>
#include <numeric>

namespace twistbench::calibration {
namespace {

constexpr std::size_t kMostRegions = 64;
// In a region this much dimmer than the brightest, an error of the dark level would pass for the analyser's.
constexpr double kDimShare = 0.05;
// The rms spread of the Stokes vectors over a picture. Fringes and wander alone give a few hundredths.
constexpr double kLeastPattern = 0.1;

double sum_of(const std::vector<double>& values) { return std::reduce(values.begin(), values.end()); }

}  // namespace

UsableReadings::UsableReadings(const Analyser& analyser, std::span<const PointReadings> all) {
  std::optional<std::array<bool, 4>> measurable;
  bool has_checks = false;
  for (std::size_t p = 0; p < all.size(); ++p) {
    if (all[p].regions.empty()) continue;
    const StokesEstimator estimator = analyser.estimator(all[p].settings);
    const std::size_t frames = estimator.weights[0].size();
    // A part that is seen, but only mixed with another, would pass for an error of the analyser.
    const bool is_clean = frames - estimator.redundancies.size() ==
                          static_cast<std::size_t>(std::ranges::count(estimator.measurable, true));
    if (frames > kMostCheckedFrames || !is_clean || estimator.measurable != measurable.value_or(estimator.measurable)) {
      has_checks = false;
      break;
    }
    measurable = estimator.measurable;
    has_checks = has_checks || !estimator.redundancies.empty();

    double brightest = 0;
    for (const RegionReading& region : all[p].regions) brightest = std::max(brightest, sum_of(region.light));
    indices.push_back(p);
    PointReadings& point = points.emplace_back(PointReadings{all[p].settings, {}});
    for (std::size_t r = 0; r < all[p].regions.size(); r += 1 + (all[p].regions.size() - 1) / kMostRegions)
      point.regions.push_back(sum_of(all[p].regions[r].light) > kDimShare * brightest ? all[p].regions[r]
                                                                                      : RegionReading{});
  }
  if (!has_checks) points.clear();
}

bool UsableReadings::shows_a_pattern(const Analyser& analyser) const {
  return std::ranges::any_of(points, [&](const PointReadings& point) {
    const StokesEstimator estimator = analyser.estimator(point.settings);
    Stokes sum{};
    double squares = 0;
    double noise = 0;
    double count = 0;
    for (const RegionReading& region : point.regions) {
      if (region.light.empty()) continue;
      SliceVector vector;
      estimate_vector(estimator, region.light, vector);
      for (int k = 0; k < 3; ++k) {
        sum[k] += std::isnan(vector.s[k]) ? 0 : vector.s[k];
        squares += std::isnan(vector.s[k]) ? 0 : square(vector.s[k]);
      }
      noise += sum_of(region.variance) / square(vector.mean_s0);
      ++count;
    }
    return (squares - dot(sum, sum) / count - 4 * noise) / count > square(kLeastPattern);
  });
}

void UsableReadings::merge_regions() {
  for (PointReadings& point : points) {
    RegionReading whole;
    for (const RegionReading& region : point.regions) {
      whole.light.resize(std::max(whole.light.size(), region.light.size()));
      whole.variance.resize(whole.light.size());
      std::ranges::transform(region.light, whole.light, whole.light.begin(), std::plus());
      std::ranges::transform(region.variance, whole.variance, whole.variance.begin(), std::plus());
    }
    point.regions = {whole};
  }
}

}  // namespace twistbench::calibration
