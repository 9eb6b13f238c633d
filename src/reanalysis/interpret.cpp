#include "src/reanalysis/interpret.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/errors.hpp"
#include "analysis/fit/orientation.hpp"
#include "src/reanalysis/measured_jones.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

bool has_pattern(const CellSpec& cell) {
  const Plate& plate = cell.plate;
  return cell.material || !plate.twists.empty() || plate.front.q != plate.back.q ||
         plate.front.offset != plate.back.offset;
}

// The whole beam behind a patterned plate has no single prediction.
bool slices_unknown(const CellSpec& cell) {
  return !cell.slices_given && !cell.plate.continuous && (cell.plate.front.q != 0 || cell.plate.back.q != 0);
}

std::vector<Observation> observations_of(const Measurements& measured) {
  std::vector<Observation> observations;
  observations.reserve(measured.points.size());
  for (const MeasuredPoint& point : measured.points)
    observations.push_back({point.label.voltage->vrms, point.label.input.vector, point.slices});
  return observations;
}

std::optional<std::string> obstacle_to_prediction(const Measurements& measured, const Experiment& experiment) {
  if (slices_unknown(experiment.cell) || std::ssize(measured.points.front().slices) != experiment.cell.plate.slices) {
    return "cell.slices is not given";
  }
  if (!std::ranges::all_of(measured.points,
                           [](const MeasuredPoint& point) { return point.label.voltage.has_value(); })) {
    return "the names of the frames give no voltage";
  }
  return std::nullopt;
}

bool wants_fit(const Experiment& experiment) {
  return !experiment.analysis.fit.empty() || !experiment.analysis.fit_each_slice.empty();
}

void append(std::vector<std::string>& texts, const std::vector<std::string>& more) {
  texts.insert(texts.end(), more.begin(), more.end());
}

// As the experiment describes it, turned to the rotation that was found.
Cell nominal_cell(const Experiment& experiment, Measurements& measured, const std::vector<Observation>& observations) {
  Cell cell = experiment.complete_cell(experiment.cell);
  if (measured.geometry) {
    cell.plate.rotation = measured.geometry->geometry.rotation;
  } else if (experiment.cell.find_rotation) {
    if (cell.plate.slices > 1)
      experiment.refuse("cell.rotation_deg",
                        "auto needs images; for a table of slices give the angle, or fit rotation_deg");
    const Orientation orientation = find_orientation(cell, experiment.required_wavelength_nm(), observations, 0);
    cell.plate.rotation = orientation.rotation;
    if (orientation.warning) measured.findings.warnings.push_back(*orientation.warning);
  }
  return cell;
}

FitResults fit_and_validate(const FitProblem& problem) {
  FitResults fit{fit_cell(problem), {}, held_out_overlaps(problem)};
  fit.comparison = compare(fit.cell.cell, problem.wavelength_nm, problem.observations, {problem.model});
  double sum = 0;
  double count = 0;
  for (const double overlap : fit.held_out) {
    sum += std::isnan(overlap) ? 0 : overlap;
    count += std::isnan(overlap) ? 0 : 1;
  }
  fit.held_out_mean = sum / count;
  return fit;
}

// Slices whose warnings differ only in their numbers share one.
std::vector<std::string> slice_fit_warnings(const std::vector<CellFit>& fits) {
  std::map<std::string, std::pair<std::string, std::vector<std::string>>> by_kind;
  for (std::size_t slice = 0; slice < fits.size(); ++slice) {
    for (const std::string& warning : fits[slice].warnings) {
      std::string kind = warning;
      std::erase_if(kind, [](char c) { return (c >= '0' && c <= '9') || c == '.' || c == '-'; });
      auto& slices = by_kind.try_emplace(kind, warning, std::vector<std::string>{}).first->second.second;
      if (slices.empty() || slices.back() != std::to_string(slice)) slices.push_back(std::to_string(slice));
    }
  }
  std::vector<std::string> warnings;
  for (const auto& [kind, group] : by_kind) {
    const auto& [text, slices] = group;
    warnings.push_back(fmt::format(
        "in the fit of slice {} alone, {}{}", slices.front(), text,
        slices.size() > 1 ? ". Likewise for slices " + join_some({slices.begin() + 1, slices.end()}, 16) : ""));
  }
  return warnings;
}

// A sound cell that is 2 µm off its nominal 35 has an overlap of 0.85, so a lowish one that a refit mends is only
// remarked on.
void judge_overlap(Predictions& predicted, Findings& findings) {
  constexpr double kLowish = 0.9;
  constexpr double kLow = 0.75;
  const double nominal = predicted.nominal.overlap_mean;
  if (!(nominal < kLowish) || !predicted.diagnosis.suspicions.empty()) return;
  if (predicted.fit && predicted.fit->comparison.overlap_mean >= kLowish) return;
  const double refitted = predicted.diagnosis.overlap_without_mistake;
  const std::string advice = refitted >= kLowish
                                 ? fmt::format(
                                       "A refit of thickness, gain and pretilt reaches {:.4f}: analyse with --fit "
                                       "thickness_um,pretilt_deg,voltage_gain",
                                       refitted)
                                 : "Check the cell's thickness, material and pattern, the wavelength and the input";
  if (nominal >= kLow && refitted >= kLowish) {
    findings.notes.push_back(predicted.remark.emplace(
        fmt::format("The mean overlap with the nominal cell is {:.2f}. {}.", nominal, advice)));
    return;
  }
  findings.warnings.push_back(
      fmt::format("the mean overlap is only {:.2f}, so the sample is not the cell that the experiment describes. {}{}",
                  nominal, advice, findings.simulated_sample.empty() ? "" : ". " + findings.simulated_sample));
}

Predictions predict_and_explain(const Experiment& experiment, Measurements& measured) {
  const AnalysisSpec& analysis = experiment.analysis;
  std::vector<std::string>& warnings = measured.findings.warnings;
  FitProblem problem;
  problem.observations = observations_of(measured);
  Predictions predicted;
  predicted.cell = problem.cell = nominal_cell(experiment, measured, problem.observations);
  predicted.wavelength_nm = problem.wavelength_nm = experiment.required_wavelength_nm();
  predicted.method = analysis.method;
  problem.model = analysis.method.model;
  predicted.nominal = compare(problem.cell, problem.wavelength_nm, problem.observations, analysis.method);
  predicted.paper = compare(problem.cell, problem.wavelength_nm, problem.observations,
                            {OpticalModel::kPaper, analysis.method.genetic});
  append(warnings, predicted.nominal.warnings);
  if (std::isnan(predicted.nominal.overlap_mean))
    warnings.emplace_back("there is no overlap, because no slice has all of s1, s2 and s3");

  if (analysis.diagnose) {
    const bool rotation_found = experiment.cell.find_rotation && problem.cell.plate.slices > 1;
    predicted.diagnosis =
        diagnose(problem, {vpp_per_vrms(experiment.sweep.waveform), measured.geometry.has_value(), rotation_found});
    if (const auto warning = predicted.diagnosis.warning()) warnings.insert(warnings.begin(), *warning);
  }
  if (!analysis.fit.empty()) {
    problem.parameters = fit_parameters(analysis.fit, problem.cell, problem.wavelength_nm);
    append(warnings, predicted.fit.emplace(fit_and_validate(problem)).cell.warnings);
    problem.cell = predicted.fit->cell.cell;
  }
  predicted.slice_fit_keys = analysis.fit_each_slice;
  if (!analysis.fit_each_slice.empty()) {
    const std::vector<CellFit> fits = fit_slices(problem, analysis.fit_each_slice);
    for (const CellFit& fit : fits) predicted.slice_fits.push_back(fit.values);
    append(warnings, slice_fit_warnings(fits));
  }
  judge_overlap(predicted, measured.findings);
  return predicted;
}

}  // namespace

void require_interpretable(const Experiment& experiment) {
  if (!wants_fit(experiment) && (!experiment.cell.material || slices_unknown(experiment.cell))) return;
  const Cell cell = experiment.complete_cell(experiment.cell);
  fit_parameters(experiment.analysis.fit, cell, experiment.required_wavelength_nm());
  require_slice_keys(experiment.analysis.fit_each_slice, cell);
}

Results interpret(Measurements measured, const Experiment& experiment) {
  Results results;
  results.measured = std::move(measured);
  const Plate& plate = experiment.cell.plate;
  if (has_pattern(experiment.cell) && !slices_unknown(experiment.cell) &&
      std::ssize(results.measured.points.front().slices) == plate.slices) {
    for (int slice = 0; slice < plate.slices; ++slice) results.twists.push_back(plate.of_slice(slice).twist);
  }
  if (experiment.cell.material) {
    const std::optional<std::string> obstacle = obstacle_to_prediction(results.measured, experiment);
    if (obstacle && wants_fit(experiment)) throw InputError("there is nothing to fit, because " + *obstacle);
    if (obstacle) {
      results.measured.findings.warnings.push_back("there is no prediction, because " + *obstacle);
    } else {
      results.predicted = predict_and_explain(experiment, results.measured);
    }
  }
  results.jones = measure_jones_matrices(results);
  return results;
}

}  // namespace twistbench
