#include "analysis/fit/diagnosis.hpp"

#include <fmt/core.h>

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

constexpr std::size_t kVoltages = 8;
constexpr std::size_t kTwists = 8;

struct Hypothesis {
  Suspicion suspicion;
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
      all.push_back({{fmt::format("the wrong input state: {} instead of {}", name,
                                  named != kStateNames.end() ? *named : "the stated one"),
                      "light.inputs"},
                     [input, name](FitProblem& changed) {
                       for (Observation& observation : changed.observations)
                         observation.input = observation.input == input ? *named_state(name) : observation.input;
                     }});
    }
  }
}

std::vector<Hypothesis> usual_mistakes(const FitProblem& problem, const DiagnosisSetting& setting) {
  std::vector<Hypothesis> all;
  for (int k = 0; k < 3; ++k) {
    const char* remedy = std::array{"images.states, or bench.polarizer.zero_deg",
                                    "images.states, or the mounts' direction", "images.flip_s3, or images.states"}[k];
    all.push_back({{fmt::format("{} and {} swapped", kStateNames[2 * k], kStateNames[2 * k + 1]),
                    setting.from_images || k == 2 ? remedy : fmt::format("the sign of s{}", k + 1)},
                   [k](FitProblem& changed) {
                     for (Observation& observation : changed.observations) {
                       for (SliceVector& slice : observation.slices) slice.s[k] = -slice.s[k];
                     }
                   }});
  }
  for (const auto& [mirror, name] : {std::pair{Mirror::kLeftRight, "left-right"}, {Mirror::kTopBottom, "top-bottom"}}) {
    if (problem.cell.plate.slices == 1) break;
    all.push_back(
        {{fmt::format("a mirrored image ({})", name), "images.mirror"},
         [way = mirror, found = setting.rotation_found](FitProblem& changed) { undo_mirror(changed, way, found); }});
  }
  all.push_back({{"the plate turned over", "cell.front and cell.back, by exchanging them"}, turn_over});
  add_input_hypotheses(problem, all);
  for (const auto& [factor, mistake, remedy] :
       {std::tuple{2.0, "twice the voltage at the cell",
                   "cell.voltage_gain or bench.generator.amplifier_gain (a generator set to 50 ohm doubles its volts)"},
        {0.5, "half the voltage at the cell", "cell.voltage_gain or bench.generator.amplifier_gain"},
        {setting.vpp_per_vrms, "rms volts taken for peak-to-peak",
         "vpp to vrms, in images.pattern, images.voltage_unit or the table's heading"},
        {1 / setting.vpp_per_vrms, "peak-to-peak volts taken for rms",
         "vrms to vpp, in images.pattern, images.voltage_unit or the table's heading"}}) {
    all.push_back({{mistake, remedy}, [by = factor](FitProblem& changed) { changed.cell.voltage_gain *= by; }});
  }
  return all;
}

void orient_afresh(FitProblem& problem) {
  Plate& plate = problem.cell.plate;
  const double found =
      find_orientation(problem.cell, problem.wavelength_nm, problem.observations, plate.rotation).rotation;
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
  // Tighter than a fit's, or a wrong gain could pass for half the voltage.
  problem.parameters[1].range.low = 0.75 * problem.cell.voltage_gain;
  problem.parameters[1].range.high = 1.25 * problem.cell.voltage_gain;
  problem.parameters[2].grid = {std::max(degrees(problem.cell.pretilt), 2.0)};
  const std::vector<LeastSquaresSolution> minima =
      search_minima(problem, {.voltages = kVoltages, .twists = 2, .starts = 8, .finalists = 1});
  if (minima.empty()) return {};
  Misfit misfit(problem);
  return {minima.front().sum_of_squares / misfit.measurement_count(),
          compare(misfit.cell_at(minima.front().values), problem.wavelength_nm, problem.observations, {problem.model})
              .overlap_mean};
}

}  // namespace

std::optional<std::string> Diagnosis::warning() const {
  if (suspicions.empty()) return std::nullopt;
  std::string text =
      suspicions.size() == 1
          ? "a set-up mistake explains the data much better"
          : "each of these set-up mistakes explains the data much better, and the data cannot tell them apart";
  for (const Suspicion& suspicion : suspicions) {
    text += fmt::format("{} {}, for an overlap of {:.4f} (change {})", &suspicion == suspicions.data() ? ":" : "; or",
                        suspicion.mistake, suspicion.overlap, suspicion.remedy);
  }
  return text + fmt::format(". With no mistake, the refitted cell reaches {:.4f}. Nothing was changed",
                            overlap_without_mistake);
}

Diagnosis diagnose(const FitProblem& problem, const DiagnosisSetting& setting) {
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
  // No real bench agrees with a model to better than this.
  const double floor = std::max(count > 0 ? noise / count : 0, square(1e-3));
  const Refit innocent = refit(part, false);
  diagnosis.overlap_without_mistake = innocent.overlap;
  if (innocent.sum_of_squares < 4 * floor || std::isnan(innocent.overlap)) return diagnosis;

  std::vector<Hypothesis> hypotheses = usual_mistakes(part, setting);
  if (setting.rotation_found) hypotheses.push_back({{}, [](FitProblem&) {}});
  std::vector<Refit> refits(hypotheses.size());
  parallel_for(hypotheses.size(), [&](std::size_t i) {
    FitProblem changed = part;
    hypotheses[i].put_right(changed);
    refits[i] = refit(std::move(changed), setting.rotation_found);
  });
  // Of many hypotheses, one will fit a few measurements well by chance.
  const double convincing = 3 * std::pow(1000.0, 2.0 / spare_measurements);
  const double best = std::max(std::ranges::min(refits, {}, &Refit::sum_of_squares).sum_of_squares, floor);
  const double without_mistake = std::min(
      innocent.sum_of_squares, setting.rotation_found ? refits.back().sum_of_squares : innocent.sum_of_squares);
  for (std::size_t i = 0; i < hypotheses.size() && without_mistake > convincing * best; ++i) {
    if (refits[i].sum_of_squares > 2 * best || refits[i].overlap < 0.95) continue;
    diagnosis.suspicions.push_back(hypotheses[i].suspicion);
    diagnosis.suspicions.back().overlap = refits[i].overlap;
  }
  std::ranges::stable_sort(diagnosis.suspicions, std::greater(), &Suspicion::overlap);
  return diagnosis;
}

}  // namespace twistbench
