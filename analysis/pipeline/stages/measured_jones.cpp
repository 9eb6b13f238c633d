#include "analysis/pipeline/stages/measured_jones.hpp"

#include <algorithm>

#include "analysis/fit/jones_estimate.hpp"

namespace twistbench {
namespace {

// The points of one voltage. A sweep that comes back to it makes a new group each time.
std::vector<std::vector<const MeasuredPoint*>> group_by_visit(const std::vector<MeasuredPoint>& points) {
  std::map<std::pair<double, std::string>, int> times_seen;
  std::map<std::pair<double, int>, std::size_t> group_of;
  std::vector<std::vector<const MeasuredPoint*>> groups;
  for (const MeasuredPoint& point : points) {
    if (!point.label.voltage) continue;
    const double vpp = point.label.voltage->vpp.volts;
    const auto [place, is_new] =
        group_of.try_emplace({vpp, times_seen[{vpp, point.label.input.label}]++}, groups.size());
    (is_new ? groups.emplace_back() : groups[place->second]).push_back(&point);
  }
  std::erase_if(groups, [](const auto& group) { return group.size() < 2; });
  return groups;
}

}  // namespace

std::vector<MeasuredJones> measure_jones_matrices(const Results& results) {
  const auto& predicted = results.predicted;
  std::vector<MeasuredJones> matrices;
  for (const std::vector<const MeasuredPoint*>& group : group_by_visit(results.measured.points)) {
    const Voltage voltage = *group.front()->label.voltage;
    std::optional<PlateResponse> nominal;
    std::optional<PlateResponse> fitted;
    if (predicted) nominal.emplace(predicted->cell, predicted->wavelength_nm, voltage.vrms, predicted->method);
    if (predicted && predicted->fit)
      fitted.emplace(predicted->fit->cell.cell, predicted->wavelength_nm, voltage.vrms,
                     PredictionMethod{predicted->method.model});
    for (int slice = 0; slice < std::ssize(group.front()->slices); ++slice) {
      std::vector<StatePair> pairs(group.size());
      std::ranges::transform(group, pairs.begin(), [&](const MeasuredPoint* point) {
        return StatePair{point->label.input.vector, point->slices[slice].s};
      });
      const std::optional<Jones> matrix = estimate_jones(pairs);
      if (!matrix) continue;
      const auto fidelity_with = [&](std::optional<PlateResponse>& response) {
        return response ? process_fidelity(*matrix, response->of_slice(slice)) : kUnknownValue;
      };
      matrices.push_back({voltage, slice, *matrix, fidelity_with(nominal), fidelity_with(fitted)});
    }
  }
  return matrices;
}

}  // namespace twistbench
