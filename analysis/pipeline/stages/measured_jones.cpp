#include "analysis/pipeline/stages/measured_jones.hpp"

#include <algorithm>
#include <functional>
#include <map>

#include "analysis/fit/jones_estimate.hpp"
#include "analysis/parallel.hpp"
#include "analysis/pipeline/stages/conditions.hpp"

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
  const Cell* input_errors;
  Footprints nominal{};
  std::optional<Footprints> fitted{};
};

// A region's mean light has no one matrix, so the predicted outputs are turned into one just as the measured are.
std::vector<MeasuredJones> matrices_of(const Results& results, const std::vector<std::size_t>& group,
                                       const JonesSource& source) {
  const auto& predicted = results.predicted;
  const auto label_of = [&](std::size_t i) -> const PointLabel& { return results.measured.points[group[i]].label; };
  std::vector<StatePair> pairs(group.size());
  for (std::size_t i = 0; i < group.size(); ++i)
    pairs[i].input = source.input_errors->entering(label_of(i).input.vector);
  std::vector<MeasuredJones> matrices;
  for (int region = 0; region < std::ssize(source.vectors(group.front())); ++region) {
    for (std::size_t i = 0; i < group.size(); ++i) pairs[i].output = source.vectors(group[i])[region].s;
    if (const std::optional<Jones> matrix = estimate_jones(pairs))
      matrices.push_back({label_of(0).voltage, region, *matrix});
  }
  const auto judge = [&](Cell cell, const PredictionMethod& method, const Footprints& regions,
                         double MeasuredJones::* fidelity) {
    cell.input_turn = source.input_errors->input_turn;
    cell.input_ellipticity = source.input_errors->input_ellipticity;
    const Sample sample(cell, predicted->wavelength_nm, {method, has_many_twists(cell.plate, regions)});
    std::vector<SampleResponse> responses;
    responses.reserve(group.size());
    for (std::size_t i = 0; i < group.size(); ++i) responses.push_back(sample.under(conditions_of(label_of(i))));
    for (MeasuredJones& measured : matrices) {
      const std::vector<SliceSample> places = regions.samples(cell.plate, measured.slice);
      RegionOutput output(places);
      for (std::size_t i = 0; i < group.size(); ++i)
        pairs[i].output = source.vectors(group[i])[measured.slice].complete() ? output(responses[i]) : kUnknownStokes;
      if (const std::optional<Jones> expected = estimate_jones(pairs))
        measured.*fidelity = process_fidelity(measured.matrix, StokesTransfer::of(*expected));
    }
  };
  if (predicted) judge(predicted->cell, predicted->method, source.nominal, &MeasuredJones::fidelity);
  if (source.fitted)
    judge(predicted->fit->whole_cell, {predicted->method.model}, *source.fitted, &MeasuredJones::fitted_fidelity);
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

void measure_jones_matrices(Results& results, const Cell& stated) {
  const Measurements& measured = results.measured;
  const FitResults* fit = results.predicted && results.predicted->fit ? &*results.predicted->fit : nullptr;
  const Cell& best_known = fit != nullptr ? fit->whole_cell : stated;
  // No one matrix describes a slice within which the plate varies.
  if (!stated.plate.needs_scale()) {
    JonesSource slices{[&](std::size_t p) -> const auto& { return measured.points[p].slices; }, &best_known,
                       slice_footprints(measured)};
    if (fit != nullptr && !best_known.plate.needs_scale()) slices.fitted = slices.nominal;
    results.jones = all_matrices(results, slices);
  }
  if (const auto& grid = measured.grid) {
    JonesSource regions{[&](std::size_t p) -> const auto& { return grid->points[p].slices; }, &best_known,
                        grid->by_pixels};
    if (fit != nullptr) regions.fitted = grid->by_light;
    results.jones_maps = all_matrices(results, regions);
  }
}

}  // namespace twistbench
