#include "analysis/pipeline/stages/measured_jones.hpp"

#include <algorithm>
#include <functional>
#include <map>

#include "analysis/fit/jones_estimate.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

// The points of one voltage, or those that have none. A sweep that comes back to it makes a new group each time.
std::vector<std::vector<std::size_t>> group_by_visit(const std::vector<MeasuredPoint>& points) {
  std::map<std::pair<double, std::string>, int> times_seen;
  std::map<std::pair<double, int>, std::size_t> group_of;
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t p = 0; p < points.size(); ++p) {
    const PointLabel& label = points[p].label;
    const double vpp = label.voltage ? label.voltage->vpp.volts : -1;
    const auto [place, is_new] = group_of.try_emplace({vpp, times_seen[{vpp, label.input.label}]++}, groups.size());
    (is_new ? groups.emplace_back() : groups[place->second]).push_back(p);
  }
  std::erase_if(groups, [](const auto& group) { return group.size() < 2; });
  return groups;
}

struct JonesSource {
  std::function<const std::vector<SliceVector>&(std::size_t point)> vectors;
  Footprints nominal{};
  std::optional<Footprints> fitted{};
};

std::vector<MeasuredJones> matrices_of(const Results& results, const std::vector<std::size_t>& group,
                                       const JonesSource& source) {
  const auto& predicted = results.predicted;
  const PointLabel& label = results.measured.points[group.front()].label;
  std::vector<MeasuredJones> matrices;
  std::vector<StatePair> pairs(group.size());
  for (int region = 0; region < std::ssize(source.vectors(group.front())); ++region) {
    for (std::size_t i = 0; i < group.size(); ++i)
      pairs[i] = {results.measured.points[group[i]].label.input.vector, source.vectors(group[i])[region].s};
    if (const std::optional<Jones> matrix = estimate_jones(pairs)) matrices.push_back({label.voltage, region, *matrix});
  }
  const auto judge = [&](const Cell& cell, const PredictionMethod& method, const Footprints& regions,
                         double MeasuredJones::* fidelity) {
    RegionResponse response(cell, predicted->wavelength_nm, label.voltage->vrms, method, regions);
    for (MeasuredJones& measured : matrices) {
      measured.*fidelity = process_fidelity(
          measured.matrix, response.mean_over(regions.samples(cell.plate, measured.slice), label.hours.value_or(0)));
    }
  };
  if (predicted) judge(predicted->cell, predicted->method, source.nominal, &MeasuredJones::fidelity);
  if (source.fitted)
    judge(predicted->fit->cell.cell, {predicted->method.model}, *source.fitted, &MeasuredJones::fitted_fidelity);
  return matrices;
}

std::vector<MeasuredJones> all_matrices(const Results& results, const JonesSource& source) {
  const std::vector<std::vector<std::size_t>> groups = group_by_visit(results.measured.points);
  std::vector<std::vector<MeasuredJones>> by_group(groups.size());
  parallel_for(groups.size(), [&](std::size_t g) { by_group[g] = matrices_of(results, groups[g], source); });
  std::vector<MeasuredJones> matrices;
  for (const std::vector<MeasuredJones>& some : by_group) matrices.insert(matrices.end(), some.begin(), some.end());
  return matrices;
}

}  // namespace

void measure_jones_matrices(Results& results, const Plate& plate) {
  const FitResults* fit = results.predicted && results.predicted->fit ? &*results.predicted->fit : nullptr;
  // No one matrix describes a slice within which the plate varies.
  if (!plate.needs_scale()) {
    JonesSource slices{[&](std::size_t p) -> const auto& { return results.measured.points[p].slices; }};
    if (fit != nullptr && !fit->maps) slices.fitted.emplace();
    results.jones = all_matrices(results, slices);
  }
  if (const auto& grid = results.measured.grid) {
    JonesSource regions{[&](std::size_t p) -> const auto& { return grid->points[p].slices; }, grid->by_pixels};
    if (fit != nullptr)
      regions.fitted = fit->maps ? grid->by_light.with_departures(fit->maps->departures) : grid->by_light;
    results.jones_maps = all_matrices(results, regions);
  }
}

}  // namespace twistbench
