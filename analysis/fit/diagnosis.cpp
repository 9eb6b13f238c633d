#include "analysis/fit/diagnosis.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/average.hpp"
#include "analysis/fit/comparison.hpp"
#include "analysis/fit/mistakes.hpp"
#include "analysis/fit/relief_search.hpp"
#include "analysis/fit/search.hpp"
#include "analysis/parallel.hpp"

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

// Vectors that differ by this much within a slice show more than fringes and dust do.
constexpr double kUneven = 0.02;
// A wedge is worth a word if it shrinks the misfit by this factor, and moves the retardance by this many radians.
constexpr double kGainOfWedge = 2;
constexpr double kRadiansOfWedge = 0.2;
constexpr int kFewestSlicesForWedge = 8;

struct Refit {
  double sum_of_squares = std::numeric_limits<double>::infinity();  // for each measurement
  double overlap = kUnknownValue;
};

// A bounded part of a problem. With equal weights every misfit is a mean squared distance on the sphere, whichever
// regions it comes from.
struct Evidence {
  FitProblem part;
  double floor = 0;        // the misfit that the measurement's errors leave
  double pixel_noise = 0;  // the part of it that neighbours do not share

  explicit Evidence(const FitProblem& problem) : part(problem.thinned(kVoltages, FitProblem::kEveryRegion)) {
    // The paper's model errs by more than some mistakes do, so it cannot judge them.
    part.model = OpticalModel::kExact;
    // A mistake that turns the plate renumbers the slices instead.
    if (part.regions.are_slices()) part.regions = {};
    Average errors;
    Average noise;
    for (Observation& observation : part.observations) {
      for (SliceVector& slice : observation.slices) {
        errors.add(std::fmax(slice.covariance[0][0], slice.covariance[1][1]));
        noise.add(std::fmax(slice.noise[0], slice.noise[1]));
        slice.covariance = SliceVector().covariance;
      }
    }
    floor = std::fmax(errors.mean(), square(kBestAgreement));
    pixel_noise = std::fmax(square(noise.rms()), 0);
  }
};

void free_the_cell(FitProblem& problem) {
  problem.parameters = fit_parameters(std::vector<std::string>{"thickness_um", "voltage_gain", "pretilt_deg"},
                                      problem.cell, problem.wavelength_nm);
  problem.parameters[1].range.low = (1 - kGainDoubt) * problem.cell.voltage_gain;
  problem.parameters[1].range.high = (1 + kGainDoubt) * problem.cell.voltage_gain;
  problem.parameters[2].grid = {std::max(degrees(problem.cell.pretilt), 2.0)};
}

Refit judged(const FitProblem& problem, const std::vector<LeastSquaresSolution>& minima) {
  if (minima.empty()) return {};
  Misfit misfit(problem);
  return {minima.front().sum_of_squares / misfit.measurement_count(),
          compare_regions(misfit.cell_at(minima.front().values), problem.wavelength_nm, problem.observations,
                          {problem.model}, problem.regions)
              .overlap_mean};
}

Refit refit(FitProblem problem, bool reorient) {
  if (reorient) orient_afresh(problem);
  problem = problem.thinned(kVoltages, kTwists);
  free_the_cell(problem);
  return judged(problem, search_minima(problem, {.voltages = kVoltages, .twists = 2, .starts = 8, .finalists = 1}));
}

// The variance of the regions of a slice about their mean, for each measurement. It needs no model of the cell.
double spread_within_slices(const FitProblem& finer) {
  Average spread;
  for (const Observation& observation : finer.observations) {
    std::vector<std::array<Average, 3>> parts(finer.cell.plate.slices);
    for (int region = 0; region < finer.region_count(); ++region) {
      for (int k = 0; k < 3; ++k)
        parts[finer.regions.slice_of(finer.cell.plate, region)][k].add(observation.slices[region].s[k]);
    }
    for (const std::array<Average, 3>& of_slice : parts) {
      for (const Average& part : of_slice) spread.add(1.5 * square(part.spread()));
    }
  }
  return spread.mean();
}

// A table says nothing of where its light was, so each slice is put on one ring.
FitProblem on_a_ring(FitProblem problem) {
  const Plate& plate = problem.cell.plate;
  Footprints::Places places;
  for (int slice = 0; slice < plate.slices; ++slice) {
    const double angle = plate.rotation + 2 * kPi * (slice + 0.5) / plate.slices;
    places.push_back({{{1000 * std::cos(angle), 1000 * std::sin(angle)}}});
  }
  problem.regions = Footprints(std::move(places));
  return problem;
}

class Inquiry {
 public:
  Inquiry(const FitProblem& problem, const DiagnosisSetting& setting)
      : evidence_(problem), hypotheses_(usual_mistakes(evidence_.part, setting)), reorients_(setting.rotation_found) {
    if (reorients_) hypotheses_.push_back({{}, [](FitProblem&) {}});
    spare_measurements_ = Misfit(evidence_.part).measurement_count() - 3;
  }

  bool has_enough_data() const { return spare_measurements_ >= 3; }
  double best_misfit() const { return best_; }

  Diagnosis with_flat_cell() {
    const Refit innocent = refit(evidence_.part, false);
    best_ = innocent.sum_of_squares;
    if (is_settled(innocent, evidence_)) return {innocent.overlap, {}};
    std::vector<Refit> refits(hypotheses_.size());
    parallel_for(hypotheses_.size(),
                 [&](std::size_t i) { refits[i] = refit(put_right(i, evidence_.part), reorients_); });
    return verdict(innocent, refits, evidence_.floor);
  }

  Diagnosis with_wedge(const Evidence& finer) {
    const auto [innocent, uneven] = innocent_with_wedge(finer.part);
    if (is_settled(innocent, finer)) return {innocent.overlap, {}, uneven};
    std::vector<std::optional<ReliefSearch>> searches(hypotheses_.size());
    parallel_for(hypotheses_.size(), [&](std::size_t i) {
      FitProblem changed = put_right(i, finer.part);
      if (reorients_) {
        FitProblem slices = put_right(i, evidence_.part);
        orient_afresh(slices);
        changed.cell.plate.rotation = slices.cell.plate.rotation;
      }
      free_the_cell(changed);
      searches[i].emplace(changed, scanned_);
    });
    // The scan's steps leave this much of a perfect fit.
    constexpr double kCoarseness = 0.1;
    double hope = 2 * innocent.sum_of_squares;
    for (const auto& search : searches) hope = std::min(hope, search->scan_misfit());
    std::vector<Refit> refits(hypotheses_.size());
    parallel_for(hypotheses_.size(), [&](std::size_t i) {
      if (searches[i]->scan_misfit() < kAlike * hope + kCoarseness)
        refits[i] = judged(searches[i]->part(), searches[i]->minima(kStarts));
    });
    Diagnosis diagnosis = verdict(innocent, refits, finer.floor);
    if (diagnosis.suspicions.empty()) diagnosis.uneven = uneven;
    return diagnosis;
  }

  // Slices alone show only a part of a wedge: enough to clear a mistake, but not to name one.
  Diagnosis unless_wedged(Diagnosis flat) {
    const auto [innocent, uneven] = innocent_with_wedge(on_a_ring(evidence_.part));
    return uneven && innocent.sum_of_squares < kLeastGain * best_ ? Diagnosis{innocent.overlap, {}, uneven}
                                                                  : std::move(flat);
  }

 private:
  static constexpr std::size_t kStarts = 4;

  static bool is_settled(const Refit& innocent, const Evidence& evidence) {
    return innocent.sum_of_squares < kNearNoise * evidence.floor || std::isnan(innocent.overlap);
  }

  FitProblem put_right(std::size_t hypothesis, FitProblem problem) const {
    hypotheses_[hypothesis].put_right(problem);
    return problem;
  }

  std::pair<Refit, std::optional<UnevenCell>> innocent_with_wedge(FitProblem problem) {
    free_the_cell(problem);
    const ReliefSearch search(problem, scanned_);
    const std::vector<LeastSquaresSolution> minima = search.minima(2 * kStarts);
    const Refit innocent = judged(search.part(), minima);
    if (!(innocent.overlap >= kLeastOverlap)) return {innocent, std::nullopt};
    const LeastSquaresSolution flat = search.flattened(minima.front().values);
    const Cell cell = Misfit(search.part()).cell_at(minima.front().values);
    std::vector<double> reliefs_um(problem.region_count());
    for (int region = 0; region < problem.region_count(); ++region) {
      reliefs_um[region] = search.part().regions.samples(cell.plate, region).front().relief_um -
                           search.part().regions.samples(problem.cell.plate, region).front().relief_um;
    }
    const double span_um = std::ranges::max(reliefs_um) - std::ranges::min(reliefs_um);
    if (flat.sum_of_squares < kGainOfWedge * minima.front().sum_of_squares ||
        LayerOptics(cell.material, span_um, problem.wavelength_nm).flat_retardance() < kRadiansOfWedge)
      return {innocent, std::nullopt};
    return {innocent,
            UnevenCell{span_um, 1 - (1 - innocent.overlap) * flat.sum_of_squares / minima.front().sum_of_squares}};
  }

  Diagnosis verdict(const Refit& innocent, const std::vector<Refit>& refits, double floor) {
    Diagnosis diagnosis{innocent.overlap, {}};
    const double convincing = kLeastGain * std::pow(kOdds, 2.0 / spare_measurements_);
    const double best = std::max(std::ranges::min(refits, {}, &Refit::sum_of_squares).sum_of_squares, floor);
    const double without_mistake =
        std::min(innocent.sum_of_squares, reorients_ ? refits.back().sum_of_squares : innocent.sum_of_squares);
    best_ = std::min(best, without_mistake);
    for (std::size_t i = 0; i < hypotheses_.size() && without_mistake > convincing * best; ++i) {
      if (refits[i].sum_of_squares > kAlike * best || refits[i].overlap < kLeastOverlap) continue;
      diagnosis.suspicions.push_back({"", "", refits[i].overlap, hypotheses_[i].mistake});
    }
    std::ranges::stable_sort(diagnosis.suspicions, std::greater(), &Suspicion::overlap);
    return diagnosis;
  }

  Evidence evidence_;
  std::vector<Hypothesis> hypotheses_;
  bool reorients_;
  int spare_measurements_ = 0;
  double best_ = 0;
  Sample scanned_{evidence_.part.cell, evidence_.part.wavelength_nm, SampleOptions::for_scan(evidence_.part.model)};
};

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
  Inquiry inquiry(problem, setting);
  if (!inquiry.has_enough_data()) return {};
  const Plate& plate = problem.cell.plate;
  if (setting.finer == nullptr) {
    Diagnosis flat = inquiry.with_flat_cell();
    const bool can_show_wedge =
        problem.regions.are_slices() && plate.is_stepped() && plate.slices >= kFewestSlicesForWedge;
    return flat.suspicions.empty() || !can_show_wedge ? flat : inquiry.unless_wedged(flat);
  }
  const Evidence finer(*setting.finer);
  const double explained = kNearNoise * finer.pixel_noise + square(kUneven);
  if (!plate.continuous && !plate.needs_scale())
    return spread_within_slices(finer.part) > explained / 2 ? inquiry.with_wedge(finer) : inquiry.with_flat_cell();
  Diagnosis flat = inquiry.with_flat_cell();
  return inquiry.best_misfit() > explained ? inquiry.with_wedge(finer) : flat;
}

}  // namespace twistbench
