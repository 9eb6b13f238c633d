#include "analysis/fit/comparison.hpp"

#include <boost/math/statistics/univariate_statistics.hpp>

#include <algorithm>
#include <cmath>

namespace twistbench {
namespace {

PointComparison compare_point(const Observation& observation, const std::vector<StokesTransfer>& transfers) {
  PointComparison point;
  std::vector<double> overlaps;
  double noise = 0;
  for (std::size_t slice = 0; slice < transfers.size(); ++slice) {
    SliceComparison& compared = point.slices.emplace_back();
    compared.predicted = transfers[slice](observation.input);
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
  point.overlap_error = std::sqrt(noise) / count;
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
    const PointComparison& point =
        comparison.points.emplace_back(compare_point(observations[p], prediction.transfers[voltages.index[p]]));
    if (std::isnan(point.overlap_mean)) continue;
    sum += point.overlap_mean;
    ++count;
  }
  if (count > 0) comparison.overlap_mean = sum / count;
  return comparison;
}

}  // namespace twistbench
