#include "analysis/fit/comparison.hpp"

#include <boost/math/statistics/univariate_statistics.hpp>

#include <algorithm>
#include <cmath>

namespace twistbench {
namespace {

// The variance of the sum of a point's overlaps from the causes that its slices share. Each is tried both ways, since
// at perfect agreement either lowers the overlap.
double shared_variance(const Observation& observation, const PointComparison& point) {
  if (!observation.shared_errors) return 0;
  double variance = 0;
  for (const auto* causes : {&observation.shared_errors->of_sweep, &observation.shared_errors->of_point}) {
    for (const StokesChange& cause : *causes) {
      for (const double sign : {-1, 1}) {
        double change = 0;
        for (std::size_t slice = 0; slice < point.slices.size(); ++slice) {
          const SliceComparison& compared = point.slices[slice];
          if (std::isnan(compared.overlap)) continue;
          Stokes moved = observation.slices[slice].s;
          const Stokes shift = cause.shift_of(moved);
          for (int k = 0; k < 3; ++k) moved[k] += sign * shift[k];
          change += overlap(moved, compared.predicted) - compared.overlap;
        }
        variance += square(change) / 2;
      }
    }
  }
  return variance;
}

PointComparison compare_point(const Observation& observation, const Stokes& input,
                              const std::vector<StokesTransfer>& transfers) {
  PointComparison point;
  std::vector<double> overlaps;
  double noise = 0;
  for (std::size_t slice = 0; slice < transfers.size(); ++slice) {
    SliceComparison& compared = point.slices.emplace_back();
    compared.predicted = transfers[slice](input);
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

}  // namespace

Comparison compare_regions(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                           const PredictionMethod& method, const Footprints& regions) {
  const DistinctVoltages voltages(observations);
  Prediction prediction = predict_regions(cell, wavelength_nm, voltages.levels, method, regions);
  Comparison comparison;
  comparison.findings = std::move(prediction.findings);
  double sum = 0;
  int count = 0;
  for (std::size_t p = 0; p < observations.size(); ++p) {
    const PointComparison& point = comparison.points.emplace_back(
        compare_point(observations[p], cell.entering(observations[p].input), prediction.transfers[voltages.index[p]]));
    if (std::isnan(point.overlap_mean)) continue;
    sum += point.overlap_mean;
    ++count;
  }
  if (count > 0) comparison.overlap_mean = sum / count;
  return comparison;
}

}  // namespace twistbench
