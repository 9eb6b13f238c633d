#include "analysis/pipeline/stages/voltage_curves.hpp"

#include <map>

#include "analysis/parallel.hpp"
#include "analysis/pipeline/stages/conditions.hpp"

namespace twistbench {
namespace {

// Each slice's places, with weights that add up to 1.
std::vector<std::vector<SliceSample>> samples_by_slice(const Cell& cell, const Measurements& measured) {
  constexpr int kMostRegions = 2000;
  std::vector<std::vector<SliceSample>> samples(cell.plate.slices);
  if (!cell.plate.needs_scale()) {
    for (int slice = 0; slice < cell.plate.slices; ++slice)
      samples[slice] = slice_footprints(measured).samples(cell.plate, slice);
    return samples;
  }
  const MeasuredGrid& grid = *measured.grid;
  std::vector<double> light(samples.size());
  std::vector<int> seen(samples.size());
  for (int region = 0; region < grid.squares.count(); ++region) {
    const int slice = grid.squares.slices[region];
    if (seen[slice]++ % (1 + grid.squares.count() / kMostRegions) != 0) continue;
    const SliceVector& vector = grid.points.front().slices[region];
    const double weight = std::fmax(vector.mean_s0 * static_cast<double>(vector.pixels), 1e-30);
    light[slice] += weight;
    for (const SliceSample& sample : grid.by_light.samples(cell.plate, region))
      samples[slice].emplace_back(sample).weight *= weight;
  }
  for (std::size_t slice = 0; slice < samples.size(); ++slice) {
    for (SliceSample& sample : samples[slice]) sample.weight /= light[slice];
  }
  return samples;
}

}  // namespace

std::vector<std::vector<CurveStep>> voltage_curves(const Cell& cell, const Results& results) {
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

  const std::vector<std::vector<SliceSample>> samples = samples_by_slice(cell, results.measured);
  const SampleOptions options{
      {results.predicted->method.model}, cell.plate.needs_scale(), ResponseTable::Fineness::kSearch};
  parallel_for(points.size(), [&](std::size_t p) {
    const PointLabel& to = points[p].label;
    for (int step = 1; previous[p] != nullptr && step < steps; ++step) {
      const PointLabel& from = *previous[p];
      const auto between = [&](double start, double end) { return std::lerp(start, end, 1.0 * step / steps); };
      const SampleResponse response = Sample(cell, results.predicted->wavelength_nm, options)
                                          .under({{between(from.voltage->vrms.volts, to.voltage->vrms.volts)},
                                                  to.input.vector,
                                                  between(from.hours.value_or(0), to.hours.value_or(0))});
      CurveStep& curve =
          approaches[p].emplace_back(CurveStep{{between(from.voltage->vpp.volts, to.voltage->vpp.volts)}, {}});
      for (const std::vector<SliceSample>& slice : samples)
        curve.slices.push_back(slice.empty() ? kUnknownStokes : response.output(slice));
    }
  });
  return approaches;
}

}  // namespace twistbench
