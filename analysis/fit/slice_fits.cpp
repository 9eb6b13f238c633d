#include <fmt/core.h>

#include <algorithm>

#include "analysis/average.hpp"
#include "analysis/errors.hpp"
#include "analysis/fit/determination.hpp"
#include "analysis/model/cell_parameters.hpp"
#include "analysis/parallel.hpp"
#include "analysis/quantile.hpp"

namespace twistbench {
namespace {

// The slice as one uniform cell. If it has several regions, each keeps its own departure from that cell.
FitProblem problem_of_slice(const FitProblem& problem, std::span<const int> regions) {
  std::vector<SliceSample> places;
  std::vector<double> twists;
  Average relief_um;
  const Pattern pattern(problem.cell.plate);
  for (const int region : regions) {
    places.push_back(problem.regions.are_slices() ? SliceSample{problem.cell.plate.of_slice(region)}
                                                  : pattern.sample(pattern.on_plate(problem.regions.centroid(region))));
    twists.push_back(places.back().alignment.twist);
    relief_um.add(places.back().relief_um);
  }
  // The median, since a domain may have the other hand.
  const double twist = quantile(std::move(twists), 0.5, 0);
  FitProblem alone{problem.cell, problem.wavelength_nm, problem.model};
  alone.cell.thickness_um += relief_um.mean();
  alone.cell.plate = Plate();
  alone.cell.plate.front.offset = places.front().alignment.front;
  alone.cell.plate.twists = {twist};
  if (!problem.regions.are_slices()) {
    std::vector<Departure> departures(places.size());
    std::ranges::transform(places, departures.begin(), [&](const SliceSample& place) {
      return Departure{place.relief_um - relief_um.mean(), place.alignment.twist - twist,
                       place.alignment.front - alone.cell.plate.front.offset};
    });
    alone.regions =
        Footprints(Footprints::Places(places.size(), {WeightedPlace{}})).with_departures(std::move(departures));
  }
  for (const Observation& observation : problem.observations) {
    Observation& part = alone.observations.emplace_back(
        Observation{observation.voltage, observation.input, {}, observation.shared_errors, observation.hours});
    for (const int region : regions) part.slices.push_back(observation.slices[region]);
  }
  return alone;
}

}  // namespace

void require_slice_keys(std::span<const std::string> keys, const Cell& cell) {
  for (const std::string& key : keys) {
    if (!cell_parameter(key).varies_by_slice)
      throw InputError(fmt::format("cannot fit '{}' for each slice; expected thickness_um, twist_deg or both", key));
    if (cell.plate.continuous)
      throw InputError("the slices of a continuous plate are no uniform cells, so they cannot be fitted one by one");
    if (cell.plate.has_scaled_pattern())
      throw InputError(
          "the slices of this plate are no uniform cells, so they cannot be fitted one by one; use --fit-map");
  }
}

std::vector<CellFit> fit_slices(const FitProblem& problem, std::span<const std::string> keys) {
  require_slice_keys(keys, problem.cell);
  if (problem.regions.are_slices() && !problem.cell.plate.is_even())
    throw InputError("the slices of an uneven cell can be fitted only from regions finer than they are");
  std::vector<std::vector<int>> regions_of_slice(problem.cell.plate.slices);
  for (int region = 0; region < problem.region_count(); ++region)
    regions_of_slice[problem.regions.slice_of(problem.cell.plate, region)].push_back(region);
  std::vector<CellFit> fits(regions_of_slice.size());
  parallel_for(fits.size(), [&](std::size_t slice) {
    if (regions_of_slice[slice].empty()) return;
    FitProblem alone = problem_of_slice(problem, regions_of_slice[slice]);
    alone.parameters = fit_parameters(keys, alone.cell, problem.wavelength_nm);
    if (Misfit(alone).residual_count() == 0) return;
    fits[slice] = best_fit(alone);
    try_held_keys(alone, problem.parameters, fits[slice]);
  });
  return fits;
}

}  // namespace twistbench
