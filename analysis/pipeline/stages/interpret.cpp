#include "analysis/pipeline/stages/interpret.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>

#include "analysis/average.hpp"
#include "analysis/fit/determination.hpp"
#include "analysis/fit/orientation.hpp"
#include "analysis/model/cell_parameters.hpp"
#include "analysis/model/departure_map.hpp"
#include "analysis/pipeline/stages/judged_data.hpp"
#include "analysis/pipeline/stages/previews.hpp"

namespace twistbench {
namespace {

bool has_pattern(const AnalysisOptions& options) {
  const Plate& plate = options.cell.plate;
  return options.wavelength_nm || !plate.twists.empty() || plate.front.q != plate.back.q ||
         plate.front.offset != plate.back.offset || plate.has_scaled_pattern();
}

void append(std::vector<Finding>& findings, const std::vector<Finding>& more) {
  findings.insert(findings.end(), more.begin(), more.end());
}

// As the options describe it, turned to the rotation that was found.
Cell nominal_cell(const AnalysisOptions& options, Results& results, const std::vector<Observation>& observations) {
  Cell cell = options.cell;
  if (!options.find_rotation) return cell;
  if (const auto& located = results.measured.geometry) {
    cell.plate.rotation = located->geometry.rotation;
  } else {
    if (cell.plate.slices > 1)
      throw Refusal("the rotation of slices can be found only from images", Finding::problem("rotation_needs_images"));
    const Orientation orientation = best_orientation(cell, *options.wavelength_nm, observations, 0);
    cell.plate.rotation = orientation.rotation;
    if (orientation.finding) results.findings.push_back(*orientation.finding);
  }
  return cell;
}

void require_times(const Results& results, const Cell& cell, const std::vector<FitParameter>& parameters) {
  const bool drifts =
      cell.drift_percent_per_hour != 0 || std::ranges::count(parameters, kDriftKey, &FitParameter::key) > 0;
  if (drifts && !results.measured.points.front().label.hours)
    throw Refusal("a drift needs times", Finding::problem("no_times"));
}

bool has_wrongly_held_key(const CellFit& fit) {
  return std::ranges::count(fit.findings, "held_key_is_off", &Finding::code) > 0;
}

FitResults fit_and_validate(const FitProblem& problem, const JudgedData& data) {
  FitResults fit{best_fit(problem), {}, held_out_overlaps(problem)};
  try_held_keys(problem, {}, fit.cell);
  fit.comparison = data.judge(fit.cell.cell, {problem.model}, &MeasuredGrid::by_light, fit.on_grid);
  fit.whole_cell = fit.cell.cell;
  Average held_out;
  for (const double overlap : fit.held_out) held_out.add(overlap);
  fit.held_out_mean = held_out.mean();
  return fit;
}

// Everywhere else, thickness_um is the thickness at the centre, to which any relief adds.
void take_thickness_at_center(const Plate& stated, FitResults& fit) {
  if (fit.shape.thickness)
    fit.cell.values.back().value = fit.shape.thickness->center_um - Pattern(stated).relief_um({});
}

Cell whole_cell_of(const FitResults& fit, std::span<const PlatePoint> centroids) {
  Cell cell = fit.cell.cell;
  const auto thickness = std::ranges::find(fit.cell.values, "thickness_um", &FittedValue::key);
  if (thickness != fit.cell.values.end() && std::isfinite(thickness->value)) cell.thickness_um = thickness->value;
  const double rest_um = fit.cell.cell.thickness_um - cell.thickness_um;
  const Pattern pattern(cell.plate);
  std::vector<DepartureMap::Region> regions;
  for (std::size_t region = 0; region < centroids.size(); ++region) {
    const PlatePoint place = pattern.on_plate(centroids[region]);
    const Departure stated = cell.plate.departures ? cell.plate.departures->at(cell.plate, place) : Departure{};
    const Departure& found = fit.maps->departures[region];
    regions.push_back(
        {place,
         {stated.thickness_um + found.thickness_um + rest_um, stated.twist + found.twist, stated.front + found.front}});
  }
  cell.plate.departures = std::make_shared<const DepartureMap>(std::move(regions));
  return cell;
}

FitResults fit_with_maps(const FitProblem& problem, const std::vector<MapKey>& keys, const Measurements& measured,
                         const JudgedData& data) {
  MapRequest request{problem.cell, problem.wavelength_nm, problem.model, keys, problem.parameters};
  std::erase_if(request.shared, [&](const FitParameter& parameter) {
    return std::ranges::any_of(keys, [&](MapKey key) { return kMapKeyNames[static_cast<int>(key)] == parameter.key; });
  });
  const MeasuredGrid& grid = *measured.grid;
  MapRegions regions{grid.points, grid.by_light};
  for (int region = 0; region < grid.squares.count(); ++region)
    regions.centroids.push_back(grid.by_pixels.centroid(region));
  MapFit found = fit_maps(request, regions, {measured.probe->points, measured.probe->by_light});

  const Comparison held_out = data.by_slice(found.held_out);
  FitResults fit{std::move(found.shared), data.by_slice(found.comparison), {}, held_out.overlap_mean};
  std::ranges::transform(held_out.points, std::back_inserter(fit.held_out), &PointComparison::overlap_mean);
  fit.on_grid = std::move(found.comparison);
  fit.shape = shape_of(found.maps, grid.centroids, measured.geometry->geometry,
                       LayerOptics(problem.cell.material, 1, problem.wavelength_nm).flat_retardance());
  std::vector<Finding> description = describe(fit.shape, found.maps);
  // More data would not help, so that advice is left out.
  if (has_wrongly_held_key(fit.cell))
    std::erase_if(description, [](const Finding& finding) { return finding.code == "map_undetermined"; });
  append(fit.cell.findings, description);
  fit.maps = std::move(found.maps);
  take_thickness_at_center(problem.cell.plate, fit);
  fit.whole_cell = whole_cell_of(fit, regions.centroids);
  return fit;
}

// The best flat cell with the same freedom as the maps, to show what they add.
double flat_overlap(FitProblem problem, const std::vector<MapKey>& keys, const JudgedData& data) {
  std::vector<std::string> names;
  std::ranges::transform(problem.parameters, std::back_inserter(names), &FitParameter::key);
  if (std::ranges::count(keys, MapKey::kThickness) > 0 && std::ranges::count(names, "thickness_um") == 0)
    names.emplace_back("thickness_um");
  if (names.empty()) return kUnknownValue;
  problem.parameters = fit_parameters(names, problem.cell, problem.wavelength_nm);
  Comparison on_grid;
  return data.judge(best_fit(problem).cell, {problem.model}, &MeasuredGrid::by_light, on_grid).overlap_mean;
}

std::vector<AccountStep> account_for(const Predictions& predicted, double flat_fit, const Measurements& measured,
                                     const JudgedData& data) {
  using Kind = AccountStep::Kind;
  const bool is_calibrated = measured.analyser && measured.analyser->applied;
  const double nominal = predicted.nominal.overlap_mean;
  const bool has_maps = predicted.fit && predicted.fit->maps;
  std::vector<AccountStep> steps{
      {Kind::kNominal,
       is_calibrated ? data.uncalibrated_overlap(predicted.nominal, predicted.nominal_on_grid) : nominal},
      {Kind::kCalibrated, is_calibrated ? nominal : kUnknownValue},
      {Kind::kCellFitted, flat_fit},
      {Kind::kMapsFitted, has_maps ? predicted.fit->comparison.overlap_mean : kUnknownValue},
      {Kind::kNoise, data.noise_overlap()}};
  std::erase_if(steps, [](const AccountStep& step) { return std::isnan(step.overlap); });
  return steps;
}

Diagnosis diagnose_bench(Cell cell, const AnalysisOptions& options, const Measurements& measured,
                         const JudgedData& data) {
  if (measured.geometry) cell.plate.rotation = measured.geometry->geometry.rotation;
  const FitProblem problem = data.problem(cell, options.model.method.model);
  const bool rotation_found = options.find_rotation && problem.cell.plate.slices > 1 && problem.regions.are_slices();
  const std::optional<FitProblem> finer = data.probe_problem(problem.cell, problem.model);
  return try_mistakes(problem, {vpp_per_vrms(options.waveform), measured.geometry.has_value(), rotation_found,
                                finer ? &*finer : nullptr});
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
  if (const auto& uneven = predicted.diagnosis.uneven; uneven && !(predicted.fit && predicted.fit->maps)) {
    return Finding::warning("uneven_cell", {{"span_um", uneven->span_um},
                                            {"flat_overlap", uneven->flat_overlap},
                                            {"overlap", predicted.diagnosis.overlap_without_mistake}});
  }
  if (!(nominal < kLowish) || !predicted.diagnosis.suspicions.empty()) return std::nullopt;
  if (predicted.fit && predicted.fit->comparison.overlap_mean >= kLowish) return std::nullopt;
  const double refitted = predicted.diagnosis.overlap_without_mistake;
  if (!(refitted >= kLowish)) return Finding::warning("low_overlap", {{"overlap", nominal}});
  const Finding::Values values{{"overlap", nominal}, {"refitted", refitted}};
  return nominal >= kLow ? Finding::note("lowish_overlap", values)
                         : Finding::warning("low_overlap_until_fitted", values);
}

// A patterned plate that is measured as one beam looks depolarized, though each place of its picture is not.
std::optional<Finding> hidden_pattern(const Measurements& measured) {
  constexpr double kLowDop = 0.85;
  constexpr double kClearGap = 0.15;
  if (!measured.geometry || measured.grid || measured.points.front().slices.size() > 1) return std::nullopt;
  for (const MeasuredPoint& point : measured.points) {
    const double dop = length(point.slices.front().s);
    const std::size_t cells = point.preview.size() / 4;
    // Noise lengthens a single cell's vector, but not its product with its neighbour's.
    Average product;
    const auto vector_at = [&](std::size_t cell) {
      Stokes s{};
      for (int k = 0; k < 3; ++k) s[k] = preview_value(point.preview[(k + 1) * cells + cell]);
      return s;
    };
    const std::size_t gap =
        1 + static_cast<std::size_t>(measured.geometry->viewport.cells / measured.geometry->viewport.side * 2);
    for (std::size_t cell = 0; dop < kLowDop && cell + gap < cells; ++cell) {
      if (preview_value(point.preview[cell]) > -0.4) product.add(dot(vector_at(cell), vector_at(cell + gap)));
    }
    if (const double local = std::sqrt(product.mean()); local > dop + kClearGap)
      return Finding::warning("beam_is_patterned", {{"dop", dop}, {"local", std::min(local, 1.0)}});
  }
  return std::nullopt;
}

Predictions predict_and_explain(const AnalysisOptions& options, Results& results) {
  const ModelOptions& model = options.model;
  std::vector<Finding>& findings = results.findings;
  const JudgedData data(results.measured, options);
  Predictions predicted;
  predicted.cell = nominal_cell(options, results, data.slices());
  predicted.wavelength_nm = *options.wavelength_nm;
  predicted.method = model.method;
  predicted.overlap_of_regions = data.is_by_regions();
  const FitProblem problem = data.problem(predicted.cell, model.method.model, model.fit);
  require_times(results, problem.cell, problem.parameters);

  predicted.nominal = data.judge(problem.cell, model.method, &MeasuredGrid::by_pixels, predicted.nominal_on_grid);
  predicted.paper = data.judge(problem.cell, {OpticalModel::kPaper, model.method.genetic}, &MeasuredGrid::by_pixels,
                               predicted.paper_on_grid);
  append(findings, predicted.nominal.findings);
  if (std::isnan(predicted.nominal.overlap_mean)) findings.push_back(Finding::warning("no_overlap"));

  if (model.diagnose) {
    predicted.diagnosis = diagnose_bench(predicted.cell, options, results.measured, data);
    if (const auto finding = predicted.diagnosis.finding()) findings.insert(findings.begin(), *finding);
  }
  double flat_fit = kUnknownValue;
  if (const std::vector<MapKey> mapped = map_keys(model.fit_map); !mapped.empty()) {
    predicted.fit = fit_with_maps(problem, mapped, results.measured, data);
    flat_fit = flat_overlap(problem, mapped, data);
  } else if (!model.fit.empty()) {
    flat_fit = predicted.fit.emplace(fit_and_validate(problem, data)).comparison.overlap_mean;
  }
  if (predicted.fit) append(findings, predicted.fit->cell.findings);
  predicted.account = account_for(predicted, flat_fit, results.measured, data);
  predicted.slice_fit_keys = model.fit_each_slice;
  if (!model.fit_each_slice.empty()) {
    const Cell& best_known = predicted.fit ? predicted.fit->whole_cell : predicted.cell;
    const std::vector<CellFit> fits =
        fit_slices(data.problem(best_known, problem.model, model.fit), model.fit_each_slice);
    for (const CellFit& fit : fits) predicted.slice_fits.push_back(fit.values);
    // One slice may be too little to show what the whole cell has shown.
    if (predicted.fit && has_wrongly_held_key(predicted.fit->cell)) {
      for (FittedValue& fitted : std::views::join(predicted.slice_fits)) fitted.determined = false;
    }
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
  const bool has_twists = slices_known && has_pattern(options);
  for (int slice = 0; has_twists && !plate.has_scaled_pattern() && slice < plate.slices; ++slice)
    results.twists.push_back(plate.of_slice(slice).twist);
  const std::optional<MeasuredGrid>& grid = results.measured.grid;
  for (int region = 0; has_twists && grid && region < grid->squares.count(); ++region)
    results.region_twists.push_back(grid->by_pixels.middle(grid->view.plate, region).twist);
  if (const auto finding = hidden_pattern(results.measured)) results.findings.push_back(*finding);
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
