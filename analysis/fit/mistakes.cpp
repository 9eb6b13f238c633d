#include "analysis/fit/mistakes.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/fit/orientation.hpp"
#include "analysis/tomography/slice_regions.hpp"

namespace twistbench {
namespace {

// The plate's slice k is then the bin `source(k)` of the data.
void renumber(FitProblem& problem, const std::function<int(int)>& source) {
  const int count = problem.cell.plate.slices;
  for (Observation& observation : problem.observations) {
    const std::vector<SliceVector> bins = observation.slices;
    for (int slice = 0; slice < count; ++slice)
      observation.slices[slice] = bins[(source(slice) % count + count) % count];
  }
}

// A rotation that was found is the mirrored picture's. One that was given is the plate's.
void undo_mirror(FitProblem& problem, Mirror mirror, bool rotation_found) {
  Plate& plate = problem.cell.plate;
  const double binned_from = plate.rotation;
  const double width = 2 * kPi / plate.slices;
  const Geometry picture{.center = {}, .mirror = mirror};
  if (rotation_found) plate.rotation = picture.mirrored(binned_from);
  if (!problem.regions.are_slices()) {
    const double across = mirror == Mirror::kLeftRight ? -1 : 1;
    problem.regions =
        problem.regions.moved([=](PlatePoint place) { return PlatePoint{across * place.x_um, -across * place.y_um}; });
    return;
  }
  renumber(problem, [&](int slice) {
    return static_cast<int>(
        std::floor((picture.mirrored(plate.rotation + (slice + 0.5) * width) - binned_from) / width));
  });
}

void turn_over(FitProblem& problem) {
  Plate& plate = problem.cell.plate;
  if (plate.twists.size() == 1) {
    plate.back = plate.front;
    plate.back.offset += plate.twists[0];
  }
  std::swap(plate.front, plate.back);
  for (double& twist : plate.twists) twist = -twist;
}

void negate(FitProblem& problem, int part) {
  for (Observation& observation : problem.observations) {
    for (SliceVector& slice : observation.slices) slice.s[part] = -slice.s[part];
  }
}

void flip_inputs(FitProblem& problem) {
  for (Observation& observation : problem.observations) observation.input[2] = -observation.input[2];
}

void add_input_hypotheses(const FitProblem& problem, std::vector<Hypothesis>& all) {
  std::set<Stokes> stated;
  for (const Observation& observation : problem.observations) stated.insert(observation.input);
  const bool has_hand = std::ranges::any_of(stated, [](const Stokes& input) { return input[2] != 0; });
  if (has_hand) {
    all.push_back({Finding::warning("swapped_r_l_of_inputs"), flip_inputs});
    all.push_back({Finding::warning("swapped_r_l_throughout"), [](FitProblem& changed) {
                     flip_inputs(changed);
                     negate(changed, 2);
                   }});
  }
  for (const Stokes& input : stated) {
    const auto* const named =
        std::ranges::find(kStateNames, input, [](std::string_view name) { return *named_state(name); });
    for (const std::string_view name : kStateNames) {
      if (named_state(name) == input) continue;
      all.push_back(
          {Finding::warning("wrong_input",
                            {{"actual", std::string(name)},
                             {"stated", std::string(named != kStateNames.end() ? *named : "the stated one")}}),
           [input, name](FitProblem& changed) {
             for (Observation& observation : changed.observations)
               observation.input = observation.input == input ? *named_state(name) : observation.input;
           }});
    }
  }
}

}  // namespace

std::vector<Hypothesis> usual_mistakes(const FitProblem& problem, const DiagnosisSetting& setting) {
  std::vector<Hypothesis> all;
  const std::array swaps{setting.from_images ? Finding::warning("swapped_h_v") : Finding::warning("negated_s1"),
                         setting.from_images ? Finding::warning("swapped_d_a") : Finding::warning("negated_s2"),
                         Finding::warning("swapped_r_l")};
  all.reserve(swaps.size());
  for (int k = 0; k < 3; ++k) all.push_back({swaps[k], [k](FitProblem& changed) { negate(changed, k); }});
  for (const auto& [mirror, name] : {std::pair{Mirror::kLeftRight, "left-right"}, {Mirror::kTopBottom, "top-bottom"}}) {
    if (problem.cell.plate.slices == 1 && !problem.cell.plate.has_scaled_pattern()) break;
    all.push_back(
        {Finding::warning("mirrored_image", {{"way", name}}),
         [way = mirror, found = setting.rotation_found](FitProblem& changed) { undo_mirror(changed, way, found); }});
  }
  all.push_back({Finding::warning("turned_over"), turn_over});
  add_input_hypotheses(problem, all);
  for (const auto& [factor, mistake] : {std::pair{2.0, Finding::warning("double_voltage")},
                                        {0.5, Finding::warning("half_voltage")},
                                        {setting.vpp_per_vrms, Finding::warning("rms_as_vpp")},
                                        {1 / setting.vpp_per_vrms, Finding::warning("vpp_as_rms")}}) {
    all.push_back({mistake, [by = factor](FitProblem& changed) { changed.cell.voltage_gain *= by; }});
  }
  return all;
}

void orient_afresh(FitProblem& problem) {
  Plate& plate = problem.cell.plate;
  const double found =
      best_orientation(problem.cell, problem.wavelength_nm, problem.observations, plate.rotation).rotation;
  const int steps = static_cast<int>(std::lround((found - plate.rotation) * plate.slices / (2 * kPi)));
  renumber(problem, [steps](int slice) { return slice + steps; });
  plate.rotation = found;
}

}  // namespace twistbench
