#include "analysis/pipeline/stages/voltage_curves.hpp"

#include <map>

#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

// Each slice's places, with weights that add up to 1.
std::vector<std::vector<SliceSample>> samples_by_slice(const Cell& cell, const Measurements& measured,
                                                       const CellMaps* maps) {
  constexpr int kMostRegions = 2000;
  std::vector<std::vector<SliceSample>> samples(cell.plate.slices);
  if (maps == nullptr && !cell.plate.needs_scale()) {
    for (int slice = 0; slice < cell.plate.slices; ++slice) samples[slice] = slice_samples(cell.plate, slice);
    return samples;
  }
  const MeasuredGrid& grid = *measured.grid;
  const Footprints places = maps != nullptr ? grid.by_light.with_departures(maps->departures) : grid.by_light;
  std::vector<double> light(samples.size());
  std::vector<int> seen(samples.size());
  for (int region = 0; region < grid.squares.count(); ++region) {
    const int slice = grid.squares.slices[region];
    if (seen[slice]++ % (1 + grid.squares.count() / kMostRegions) != 0) continue;
    const SliceVector& vector = grid.points.front().slices[region];
    const double weight = std::fmax(vector.mean_s0 * static_cast<double>(vector.pixels), 1e-30);
    light[slice] += weight;
    for (const SliceSample& sample : places.samples(cell.plate, region))
      samples[slice].emplace_back(sample).weight *= weight;
  }
  for (std::size_t slice = 0; slice < samples.size(); ++slice) {
    for (SliceSample& sample : samples[slice]) sample.weight /= light[slice];
  }
  return samples;
}

}  // namespace

std::vector<std::vector<CurveStep>> voltage_curves(const Cell& cell, const Results& results, const CellMaps* maps) {
  constexpr int kStepsOfCurve = 240;
  constexpr int kMostVectors = 12000;
  const std::vector<MeasuredPoint>& points = results.measured.points;
  std::vector<const PointLabel*> previous;
  previous.reserve(points.size());
  std::map<std::string, const PointLabel*> last_of_input;
  for (const MeasuredPoint& point : points)
    previous.push_back(std::exchange(last_of_input[point.label.input.label], &point.label));
  const int steps = std::min<int>(kStepsOfCurve * std::ssize(last_of_input), kMostVectors / cell.plate.slices) /
                    static_cast<int>(points.size());
  std::vector<std::vector<CurveStep>> approaches(points.size());
  if (steps < 2) return approaches;

  const std::vector<std::vector<SliceSample>> samples = samples_by_slice(cell, results.measured, maps);
  Footprints regions;
  if (maps != nullptr)
    regions = results.measured.grid->by_light.with_departures(maps->departures);
  else if (cell.plate.needs_scale())
    regions = results.measured.grid->by_light;
  parallel_for(points.size(), [&](std::size_t p) {
    const PointLabel& to = points[p].label;
    for (int step = 1; previous[p] != nullptr && step < steps; ++step) {
      const PointLabel& from = *previous[p];
      const auto between = [&](double start, double end) { return std::lerp(start, end, 1.0 * step / steps); };
      RegionResponse response(cell, results.predicted->wavelength_nm,
                              {between(from.voltage->vrms.volts, to.voltage->vrms.volts)},
                              {results.predicted->method.model}, regions, ResponseTable::Fineness::kSearch);
      CurveStep& curve =
          approaches[p].emplace_back(CurveStep{{between(from.voltage->vpp.volts, to.voltage->vpp.volts)}, {}});
      const double hours = between(from.hours.value_or(0), to.hours.value_or(0));
      for (const std::vector<SliceSample>& slice : samples)
        curve.slices.push_back(slice.empty() ? kUnknownStokes
                                             : response.mean_over(slice, hours)(cell.entering(to.input.vector)));
    }
  });
  return approaches;
}

}  // namespace twistbench
