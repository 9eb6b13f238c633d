#include "analysis/pipeline/stages/check_bench.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/average.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

bool has_value(const SliceVector& slice) {
  return std::ranges::any_of(slice.s, [](double part) { return std::isfinite(part); });
}

Consistency consistency_of(const std::vector<MeasuredPoint>& points) {
  Average mismatch;
  Average dop;
  for (const MeasuredPoint& point : points) {
    for (const SliceVector& slice : point.slices) {
      mismatch.add(slice.power_mismatch);
      dop.add(length(slice.s));
    }
  }
  return {mismatch.rms(), dop.mean(), dop.spread()};
}

std::vector<PointReadings> readings_of(std::span<const PointSums> sums, const std::vector<MeasuredPoint>& points) {
  std::vector<PointReadings> readings(sums.size());
  for (std::size_t p = 0; p < sums.size(); ++p) {
    if (std::ranges::any_of(points[p].slices, has_value))
      readings[p] = {sums[p].settings, sums[p].tiles.empty() ? sums[p].slices : sums[p].tiles};
  }
  return readings;
}

void add_error(const Stokes& shift, SliceVector& slice) {
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      // A table of powers has no noise of its own to add to.
      double& covariance = slice.covariance[i][j];
      covariance = (std::isnan(covariance) && slice.pixels == 0 ? 0 : covariance) + shift[i] * shift[j];
    }
  }
}

// `share` of the scatter's variance is left in a slice that is the mean of several tiles.
void add_scatter(const SelfCalibration& calibration, const StokesEstimator& estimator, const RegionReading& reading,
                 double share, SliceVector& slice) {
  const double mean = std::reduce(reading.light.begin(), reading.light.end()) / std::ssize(reading.light);
  for (std::size_t f = 0; f < reading.light.size(); ++f) {
    const double size = std::sqrt(share * calibration.scatter_variance(reading.light[f], mean)) / slice.mean_s0;
    Stokes shift{};
    for (int k = 0; k < 3; ++k) shift[k] = size * (estimator.weights[k + 1][f] - slice.s[k] * estimator.weights[0][f]);
    add_error(shift, slice);
  }
}

void add_shared_errors(const SharedErrors* shared, SliceVector& slice) {
  if (shared == nullptr) return;
  for (const auto* causes : {&shared->of_sweep, &shared->of_point}) {
    for (const StokesChange& cause : *causes) add_error(cause.shift_of(slice.s), slice);
  }
}

void widen_errors(const SelfCalibration& calibration, const StokesEstimator& estimator, const PointSums& sums,
                  MeasuredPoint& point) {
  const auto tiles = std::ranges::count_if(sums.tiles, [](const RegionReading& tile) { return !tile.light.empty(); });
  const bool is_of_tiles = calibration.found().reach == BenchErrors::Reach::kFrames && tiles > std::ssize(sums.slices);
  const double share = is_of_tiles ? static_cast<double>(sums.slices.size()) / static_cast<double>(tiles) : 1;
  for (std::size_t r = 0; r < point.slices.size(); ++r) {
    SliceVector& slice = point.slices[r];
    if (!has_value(slice)) continue;
    if (calibration.found().scatter > 0) add_scatter(calibration, estimator, sums.slices[r], share, slice);
    add_shared_errors(point.shared_errors.get(), slice);
  }
}

// Gives a point's finer regions what its slices got. They keep no light of their own, so it follows from the vector.
void treat_like_slices(const MeasuredPoint& point, const SelfCalibration& calibration, const Analyser& analyser,
                       const PointReadings& readings, const PointCalibration* applied, Observation& regions) {
  regions.shared_errors = point.shared_errors;
  if (std::ranges::none_of(point.slices, has_value)) {
    for (SliceVector& region : regions.slices)
      region = {.pixels = region.pixels, .masked_pixels = region.masked_pixels};
  }
  if (readings.regions.empty()) return;
  const StokesEstimator estimator = analyser.estimator(readings.settings);
  std::vector<Stokes> passed;
  for (const AnalyserSetting& setting : readings.settings)
    std::ranges::copy(analyser.passed(setting), std::back_inserter(passed));
  RegionReading reading{std::vector<double>(passed.size()), {}};
  for (SliceVector& region : regions.slices) {
    if (!has_value(region)) continue;
    if (applied != nullptr) {
      const auto [gain, s] = applied->correction.applied_to(region.s);
      region.mean_s0 *= gain;
      region.s = s;
    }
    Stokes known = region.s;
    std::ranges::replace_if(known, [](double part) { return std::isnan(part); }, 0);
    for (std::size_t f = 0; f < passed.size(); ++f) reading.light[f] = region.mean_s0 * (1 + dot(passed[f], known)) / 2;
    if (calibration.found().scatter > 0) add_scatter(calibration, estimator, reading, 1, region);
    add_shared_errors(point.shared_errors.get(), region);
  }
}

// Solves each slice again with the calibrated analyser, and notes how far that moves it.
void correct_slices(const StokesEstimator& estimator, const PointSums& sums, MeasuredPoint& point, Average& correction,
                    Average& noise) {
  for (std::size_t r = 0; r < point.slices.size(); ++r) {
    SliceVector& slice = point.slices[r];
    if (!has_value(slice)) continue;
    const Stokes before = slice.s;
    estimate_vector(estimator, sums.slices[r].light, slice);
    for (int k = 0; k < 3; ++k) {
      correction.add(slice.s[k] - before[k]);
      noise.add(slice.noise[k]);
    }
  }
}

}  // namespace

std::vector<std::optional<PointCalibration>> check_bench(const Analyser& analyser, std::span<const PointSums> sums,
                                                         const CalibrationOptions& options, Measurements& measured,
                                                         QualityLog& quality, std::vector<Finding>& findings) {
  std::vector<MeasuredPoint>& points = measured.points;
  const std::vector<PointReadings> readings =
      options.frames_are_shares ? std::vector<PointReadings>(points.size()) : readings_of(sums, points);
  const SelfCalibration calibration(analyser, readings);
  AnalyserCheck& check = measured.analyser.emplace(AnalyserCheck{calibration.found()});
  check.applied = options.apply && check.reach > BenchErrors::Reach::kScatter && !check.slip;

  std::vector<std::optional<PointCalibration>> calibrations(points.size());
  std::vector<MeasuredPoint> corrected = points;
  Average correction;
  Average noise;
  for (std::size_t p = 0; p < points.size() && calibration.corrects(); ++p) {
    if (readings[p].regions.empty()) continue;
    calibrations[p] = calibration.of_point(p);
    correct_slices(calibrations[p]->estimator, sums[p], corrected[p], correction, noise);
  }
  check.before = consistency_of(points);
  check.after = consistency_of(corrected);
  check.correction = std::fmax(correction.rms(), 0);
  const bool is_explained = add_bench_findings(check, analyser, options, points, std::fmax(noise.rms(), 0), findings);
  // What the bench's errors explain needs no second warning that blames something else.
  for (const MeasuredPoint& point : is_explained ? corrected : points) quality.inspect_vectors(point);

  if (check.applied) points = std::move(corrected);
  for (std::size_t p = 0; p < points.size(); ++p) {
    if (readings[p].regions.empty()) continue;
    if (calibrations[p]) {
      SharedErrors& errors = calibrations[p]->errors;
      if (!check.applied) errors.of_sweep.push_back(calibrations[p]->correction);
      if (check.applied) points[p].uncalibrate = calibrations[p]->distortion;
      points[p].shared_errors = std::make_shared<const SharedErrors>(std::move(errors));
    }
    widen_errors(calibration, calibrations[p] ? calibrations[p]->estimator : analyser.estimator(sums[p].settings),
                 sums[p], points[p]);
  }
  if (!check.applied) calibrations.assign(points.size(), std::nullopt);
  for (std::optional<MeasuredGrid>* grid : {&measured.grid, &measured.probe}) {
    parallel_for(*grid ? points.size() : 0, [&](std::size_t p) {
      treat_like_slices(points[p], calibration, analyser, readings[p], calibrations[p] ? &*calibrations[p] : nullptr,
                        (*grid)->points[p]);
    });
  }
  return calibrations;
}

}  // namespace twistbench
