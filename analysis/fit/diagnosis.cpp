#include "analysis/fit/diagnosis.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/fit/comparison.hpp"
#include "analysis/fit/orientation.hpp"
#include "analysis/fit/search.hpp"
#include "analysis/parallel.hpp"
#include "analysis/tomography/slice_regions.hpp"

namespace twistbench {
namespace {

// Enough to tell the mistakes apart, and few enough to try them all at every analysis.
constexpr std::size_t kVoltages = 8;
constexpr std::size_t kTwists = 8;
// Tighter than a fit's bounds, or a wrong gain could pass for half the voltage.
constexpr double kGainDoubt = 0.25;
// No real bench agrees with a model to better than this, in a Stokes parameter.
constexpr double kBestAgreement = 1e-3;
// A misfit within this factor of the noise leaves nothing to explain.
constexpr double kNearNoise = 4;
// A mistake must shrink the misfit by this factor. With n spare measurements, chance alone shrinks it by the further
// factor kOdds^(2/n) once in kOdds tries.
constexpr double kLeastGain = 3;
constexpr double kOdds = 1000;
// Mistakes whose misfits lie within this factor of the best cannot be told from it.
constexpr double kAlike = 2;
// Under this overlap something else is wrong as well, and naming one mistake would mislead.
constexpr double kLeastOverlap = 0.95;

struct Hypothesis {
  Finding mistake;
  std::function<void(FitProblem&)> put_right;
};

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
  renumber(problem, [&](int slice) {
    return static_cast<int>(
        std::floor((picture.mirrored(plate.rotation + (slice + 0.5) * width) - binned_from) / width));
  });
}

void turn_over(FitProblem& problem) {
  Plate& plate = problem.cell.plate;
  if (plate.twists.size() == 1) plate.back = {plate.front.q, plate.front.offset + plate.twists[0]};
  std::swap(plate.front, plate.back);
  for (double& twist : plate.twists) twist = -twist;
}

void add_input_hypotheses(const FitProblem& problem, std::vector<Hypothesis>& all) {
  std::set<Stokes> stated;
  for (const Observation& observation : problem.observations) stated.insert(observation.input);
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

std::vector<Hypothesis> usual_mistakes(const FitProblem& problem, const DiagnosisSetting& setting) {
  std::vector<Hypothesis> all;
  const std::array swaps{setting.from_images ? Finding::warning("swapped_h_v") : Finding::warning("negated_s1"),
                         setting.from_images ? Finding::warning("swapped_d_a") : Finding::warning("negated_s2"),
                         Finding::warning("swapped_r_l")};
  all.reserve(swaps.size());
  for (int k = 0; k < 3; ++k) {
    all.push_back({swaps[k], [k](FitProblem& changed) {
                     for (Observation& observation : changed.observations) {
                       for (SliceVector& slice : observation.slices) slice.s[k] = -slice.s[k];
                     }
                   }});
  }
  for (const auto& [mirror, name] : {std::pair{Mirror::kLeftRight, "left-right"}, {Mirror::kTopBottom, "top-bottom"}}) {
    if (problem.cell.plate.slices == 1) break;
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

struct Refit {
  double sum_of_squares = std::numeric_limits<double>::infinity();
  double overlap = kUnknownValue;
};

Refit refit(FitProblem problem, bool reorient) {
  if (reorient) orient_afresh(problem);
  problem = problem.thinned(kVoltages, kTwists);
  problem.parameters = fit_parameters(std::vector<std::string>{"thickness_um", "voltage_gain", "pretilt_deg"},
                                      problem.cell, problem.wavelength_nm);
  problem.parameters[1].range.low = (1 - kGainDoubt) * problem.cell.voltage_gain;
  problem.parameters[1].range.high = (1 + kGainDoubt) * problem.cell.voltage_gain;
  problem.parameters[2].grid = {std::max(degrees(problem.cell.pretilt), 2.0)};
  const std::vector<LeastSquaresSolution> minima =
      search_minima(problem, {.voltages = kVoltages, .twists = 2, .starts = 8, .finalists = 1});
  if (minima.empty()) return {};
  Misfit misfit(problem);
  return {minima.front().sum_of_squares / misfit.measurement_count(),
          compare_regions(misfit.cell_at(minima.front().values), problem.wavelength_nm, problem.observations,
                          {problem.model})
              .overlap_mean};
}

}  // namespace

std::optional<Finding> Diagnosis::finding() const {
  if (suspicions.empty()) return std::nullopt;
  std::vector<Finding> parts(suspicions.size());
  std::ranges::transform(suspicions, parts.begin(), [](const Suspicion& suspicion) {
    return Finding::warning("suspicion", {{"overlap", suspicion.overlap}}, {suspicion.cause});
  });
  const Finding::Values values{{"overlap_without_mistake", overlap_without_mistake}};
  return parts.size() == 1 ? Finding::warning("setup_mistake", values, parts)
                           : Finding::warning("setup_mistakes", values, parts);
}

Diagnosis try_mistakes(const FitProblem& problem, const DiagnosisSetting& setting) {
  // With equal weights every misfit is a mean squared distance on the sphere, whichever slices it comes from.
  FitProblem part = problem.thinned(kVoltages, kMaxSlices);
  // The paper's model errs by more than some mistakes do, so it cannot judge them.
  part.model = OpticalModel::kExact;
  double noise = 0;
  double count = 0;
  for (Observation& observation : part.observations) {
    for (SliceVector& slice : observation.slices) {
      const double variance = std::fmax(slice.covariance[0][0], slice.covariance[1][1]);
      noise += std::isfinite(variance) ? variance : 0;
      count += std::isfinite(variance) ? 1 : 0;
      slice.covariance = SliceVector().covariance;
    }
  }
  const int spare_measurements = Misfit(part).measurement_count() - 3;
  Diagnosis diagnosis;
  if (spare_measurements < 3) return diagnosis;
  const double floor = std::max(count > 0 ? noise / count : 0, square(kBestAgreement));
  const Refit innocent = refit(part, false);
  diagnosis.overlap_without_mistake = innocent.overlap;
  if (innocent.sum_of_squares < kNearNoise * floor || std::isnan(innocent.overlap)) return diagnosis;

  std::vector<Hypothesis> hypotheses = usual_mistakes(part, setting);
  if (setting.rotation_found) hypotheses.push_back({{}, [](FitProblem&) {}});
  std::vector<Refit> refits(hypotheses.size());
  parallel_for(hypotheses.size(), [&](std::size_t i) {
    FitProblem changed = part;
    hypotheses[i].put_right(changed);
    refits[i] = refit(std::move(changed), setting.rotation_found);
  });
  const double convincing = kLeastGain * std::pow(kOdds, 2.0 / spare_measurements);
  const double best = std::max(std::ranges::min(refits, {}, &Refit::sum_of_squares).sum_of_squares, floor);
  const double without_mistake = std::min(
      innocent.sum_of_squares, setting.rotation_found ? refits.back().sum_of_squares : innocent.sum_of_squares);
  for (std::size_t i = 0; i < hypotheses.size() && without_mistake > convincing * best; ++i) {
    if (refits[i].sum_of_squares > kAlike * best || refits[i].overlap < kLeastOverlap) continue;
    diagnosis.suspicions.push_back({"", "", refits[i].overlap, hypotheses[i].mistake});
  }
  std::ranges::stable_sort(diagnosis.suspicions, std::greater(), &Suspicion::overlap);
  return diagnosis;
}

}  // namespace twistbench
