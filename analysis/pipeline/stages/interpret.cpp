#include "analysis/pipeline/stages/interpret.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/fit/orientation.hpp"

namespace twistbench {
namespace {

bool has_pattern(const AnalysisOptions& options) {
  const Plate& plate = options.cell.plate;
  return options.wavelength_nm || !plate.twists.empty() || plate.front.q != plate.back.q ||
         plate.front.offset != plate.back.offset;
}

std::vector<Observation> observations_of(const Measurements& measured) {
  std::vector<Observation> observations;
  observations.reserve(measured.points.size());
  for (const MeasuredPoint& point : measured.points)
    observations.push_back({point.label.voltage->vrms, point.label.input.vector, point.slices, point.shared_errors});
  return observations;
}

void append(std::vector<Finding>& findings, const std::vector<Finding>& more) {
  findings.insert(findings.end(), more.begin(), more.end());
}

// As the options describe it, turned to the rotation that was found.
Cell nominal_cell(const AnalysisOptions& options, Results& results, const std::vector<Observation>& observations) {
  Cell cell = options.cell;
  if (const auto& located = results.measured.geometry) {
    cell.plate.rotation = located->geometry.rotation;
  } else if (options.find_rotation) {
    if (cell.plate.slices > 1)
      throw Refusal("the rotation of slices can be found only from images", Finding::problem("rotation_needs_images"));
    const Orientation orientation = best_orientation(cell, *options.wavelength_nm, observations, 0);
    cell.plate.rotation = orientation.rotation;
    if (orientation.finding) results.findings.push_back(*orientation.finding);
  }
  return cell;
}

FitResults fit_and_validate(const FitProblem& problem) {
  FitResults fit{best_fit(problem), {}, held_out_overlaps(problem)};
  fit.comparison = compare_regions(fit.cell.cell, problem.wavelength_nm, problem.observations, {problem.model});
  double sum = 0;
  double count = 0;
  for (const double overlap : fit.held_out) {
    sum += std::isnan(overlap) ? 0 : overlap;
    count += std::isnan(overlap) ? 0 : 1;
  }
  fit.held_out_mean = sum / count;
  return fit;
}

// Slices whose findings differ only in their numbers share one.
std::vector<Finding> slice_fit_findings(const std::vector<CellFit>& fits) {
  std::map<Finding, std::pair<Finding, std::vector<std::string>>> by_kind;
  for (std::size_t slice = 0; slice < fits.size(); ++slice) {
    for (const Finding& finding : fits[slice].findings) {
      Finding kind = finding;
      std::erase_if(kind.values, [](const auto& value) { return value.first != "key"; });
      auto& slices = by_kind.try_emplace(kind, finding, std::vector<std::string>{}).first->second.second;
      if (slices.empty() || slices.back() != std::to_string(slice)) slices.push_back(std::to_string(slice));
    }
  }
  std::vector<Finding> findings;
  for (const auto& [kind, group] : by_kind) {
    const auto& [first, slices] = group;
    Finding::Values values{{"slice", slices.front()}};
    if (slices.size() > 1) values["others"] = std::vector(slices.begin() + 1, slices.end());
    findings.push_back(Finding::warning("in_slice_fit", values, {first}));
  }
  return findings;
}

// A sound cell that is 2 µm off its nominal 35 has an overlap of 0.85, so a lowish one that a refit mends is only
// noted.
std::optional<Finding> judge_overlap(const Predictions& predicted) {
  constexpr double kLowish = 0.9;
  constexpr double kLow = 0.75;
  const double nominal = predicted.nominal.overlap_mean;
  if (!(nominal < kLowish) || !predicted.diagnosis.suspicions.empty()) return std::nullopt;
  if (predicted.fit && predicted.fit->comparison.overlap_mean >= kLowish) return std::nullopt;
  const double refitted = predicted.diagnosis.overlap_without_mistake;
  if (!(refitted >= kLowish)) return Finding::warning("low_overlap", {{"overlap", nominal}});
  const Finding::Values values{{"overlap", nominal}, {"refitted", refitted}};
  return nominal >= kLow ? Finding::note("lowish_overlap", values)
                         : Finding::warning("low_overlap_until_fitted", values);
}

Predictions predict_and_explain(const AnalysisOptions& options, Results& results) {
  const ModelOptions& model = options.model;
  std::vector<Finding>& findings = results.findings;
  FitProblem problem;
  problem.observations = observations_of(results.measured);
  Predictions predicted;
  predicted.cell = problem.cell = nominal_cell(options, results, problem.observations);
  predicted.wavelength_nm = problem.wavelength_nm = *options.wavelength_nm;
  predicted.method = model.method;
  problem.model = model.method.model;

  predicted.nominal = compare_regions(problem.cell, problem.wavelength_nm, problem.observations, model.method);
  predicted.paper = compare_regions(problem.cell, problem.wavelength_nm, problem.observations,
                                    {OpticalModel::kPaper, model.method.genetic});
  append(findings, predicted.nominal.findings);
  if (std::isnan(predicted.nominal.overlap_mean)) findings.push_back(Finding::warning("no_overlap"));

  if (model.diagnose) {
    const bool rotation_found = options.find_rotation && problem.cell.plate.slices > 1;
    predicted.diagnosis =
        try_mistakes(problem, {vpp_per_vrms(options.waveform), results.measured.geometry.has_value(), rotation_found});
    if (const auto finding = predicted.diagnosis.finding()) findings.insert(findings.begin(), *finding);
  }
  if (!model.fit.empty()) {
    problem.parameters = fit_parameters(model.fit, problem.cell, problem.wavelength_nm);
    append(findings, predicted.fit.emplace(fit_and_validate(problem)).cell.findings);
    problem.cell = predicted.fit->cell.cell;
  }
  predicted.slice_fit_keys = model.fit_each_slice;
  if (!model.fit_each_slice.empty()) {
    const std::vector<CellFit> fits = fit_slices(problem, model.fit_each_slice);
    for (const CellFit& fit : fits) predicted.slice_fits.push_back(fit.values);
    append(findings, slice_fit_findings(fits));
  }
  if (const auto finding = judge_overlap(predicted)) findings.push_back(*finding);
  return predicted;
}

}  // namespace

void interpret(Results& results, const AnalysisOptions& options) {
  const Plate& plate = options.cell.plate;
  const std::vector<MeasuredPoint>& points = results.measured.points;
  const bool slices_known = !options.slices_unknown && std::ssize(points.front().slices) == plate.slices;
  for (int slice = 0; slices_known && has_pattern(options) && slice < plate.slices; ++slice)
    results.twists.push_back(plate.of_slice(slice).twist);
  if (!options.wavelength_nm) return;

  if (slices_known &&
      std::ranges::all_of(points, [](const MeasuredPoint& point) { return point.label.voltage.has_value(); })) {
    results.predicted = predict_and_explain(options, results);
    return;
  }
  const std::vector obstacle{slices_known ? Finding::warning("no_voltages") : Finding::warning("no_slice_count")};
  if (options.model.wants_fit())
    throw Refusal("a fit needs voltages and the number of slices", Finding::warning("nothing_to_fit", {}, obstacle));
  results.findings.push_back(Finding::warning("no_prediction", {}, obstacle));
}

}  // namespace twistbench
