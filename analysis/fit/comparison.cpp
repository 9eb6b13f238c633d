#include "analysis/fit/comparison.hpp"

#include <boost/math/statistics/univariate_statistics.hpp>

#include <algorithm>
#include <cmath>

#include "analysis/average.hpp"
#include "analysis/fit/responses.hpp"
#include "analysis/model/outputs.hpp"

namespace twistbench {
namespace {

// The variance of the sum of a point's overlaps from the causes that its slices share. Each is tried both ways, since
// at perfect agreement either lowers the overlap.
double shared_variance(const Observation& observation, const PointComparison& point) {
  if (!observation.shared_errors) return 0;
  // What the regions share shows as well in some hundreds of them.
  const std::size_t stride = 1 + point.slices.size() / (kMaxSlices + 1);
  double variance = 0;
  for (const auto* causes : {&observation.shared_errors->of_sweep, &observation.shared_errors->of_point}) {
    for (const StokesChange& cause : *causes) {
      for (const double sign : {-1, 1}) {
        double change = 0;
        for (std::size_t slice = 0; slice < point.slices.size(); slice += stride) {
          const SliceComparison& compared = point.slices[slice];
          if (std::isnan(compared.overlap)) continue;
          Stokes moved = observation.slices[slice].s;
          const Stokes shift = cause.shift_of(moved);
          for (int k = 0; k < 3; ++k) moved[k] += sign * shift[k];
          change += overlap(moved, compared.predicted) - compared.overlap;
        }
        variance += square(change * static_cast<double>(stride)) / 2;
      }
    }
  }
  return variance;
}

}  // namespace

PointComparison compare_point(const Observation& observation, std::span<const Stokes> predicted) {
  PointComparison point;
  point.slices.reserve(predicted.size());
  std::vector<double> overlaps;
  double noise = 0;
  for (std::size_t slice = 0; slice < predicted.size(); ++slice) {
    SliceComparison& compared = point.slices.emplace_back();
    compared.predicted = predicted[slice];
    const SliceVector& measured = observation.slices[slice];
    if (!measured.complete() || length(compared.predicted) < 1e-6) continue;
    compared.overlap = overlap(measured.s, compared.predicted);
    compared.overlap_error = overlap_error(measured, compared.predicted);
    compared.fidelity = fidelity(measured.s, compared.predicted);
    if (std::isnan(compared.overlap)) continue;
    overlaps.push_back(compared.overlap);
    noise += square(compared.overlap_error);
  }
  if (overlaps.empty()) return point;
  const auto count = static_cast<double>(overlaps.size());
  point.overlap_mean = boost::math::statistics::mean(overlaps);
  if (count > 1) point.overlap_sem = std::sqrt(boost::math::statistics::sample_variance(overlaps) / count);
  // Each slice's own error has already counted its share of the shared causes.
  point.overlap_error = std::sqrt(noise + shared_variance(observation, point) * (1 - 1 / count)) / count;
  return point;
}

double mean_overlap(std::span<const PointComparison> points) {
  Average overlap;
  for (const PointComparison& point : points) overlap.add(point.overlap_mean);
  return overlap.mean();
}

Comparison compare_regions(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                           const PredictionMethod& method, const Footprints& regions) {
  std::vector<Conditions> conditions(observations.size());
  std::ranges::transform(observations, conditions.begin(), conditions_of);
  Comparison comparison;
  comparison.points.resize(observations.size());
  comparison.findings = predict_outputs(cell, wavelength_nm, method, regions, conditions,
                                        [&](std::size_t p, const std::vector<Stokes>& predicted) {
                                          comparison.points[p] = compare_point(observations[p], predicted);
                                        });
  comparison.overlap_mean = mean_overlap(comparison.points);
  return comparison;
}

}  // namespace twistbench
