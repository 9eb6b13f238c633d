#include "src/results/summary.hpp"

#include <fmt/core.h>

#include "analysis/average.hpp"
#include "src/findings/wording.hpp"
#include "src/platform/installation.hpp"
#include "src/text/json.hpp"

namespace twistbench {
namespace {

Json point_json(const Outcome& results, std::size_t p) {
  const PointLabel& label = results.measured.points[p].label;
  const PointComparison none;
  const PointComparison& nominal = results.predicted ? results.predicted->nominal.points[p] : none;
  Json point{{"vpp", label.voltage ? Json(label.voltage->vpp.volts) : Json()},
             {"input", label.input.label},
             {"overlap_mean", nominal.overlap_mean},
             {"overlap_sem", nominal.overlap_sem},
             {"overlap_err", nominal.overlap_error},
             {"paper_overlap_mean", (results.predicted ? results.predicted->paper.points[p] : none).overlap_mean},
             {"vrms", label.voltage ? Json(label.voltage->vrms.volts) : Json()},
             {"point", label.number}};
  if (results.predicted && results.predicted->fit) {
    const FitResults& fit = *results.predicted->fit;
    point["fit_overlap_mean"] = fit.comparison.points[p].overlap_mean;
    point["held_out_overlap_mean"] = fit.held_out.empty() ? kUnknownValue : fit.held_out[p];
  }
  if (!label.name.empty()) point["name"] = label.name;
  if (label.settling) {
    point["settle_s"] = label.settling->seconds;
    point["settle_timed_out"] = label.settling->timed_out;
  }
  return point;
}

void add_fit(const Predictions& predicted, Json& summary) {
  const CellFit& fit = predicted.fit->cell;
  Json correlations;
  Json rivals = Json::array();
  for (std::size_t i = 0; i < fit.values.size(); ++i) {
    const FittedValue& fitted = fit.values[i];
    summary["fit"][fitted.key] = {{"value", fitted.value},
                                  {"error", fitted.error},
                                  {"nominal", fitted.nominal},
                                  {"determined", fitted.determined}};
    for (std::size_t j = 0; j < fit.values.size(); ++j)
      correlations[fitted.key][fit.values[j].key] = fit.correlations[i][j];
    for (std::size_t r = 0; r < fit.rivals.size(); ++r) {
      rivals[r]["values"][fitted.key] = fit.rivals[r].values[i];
      rivals[r]["misfit_ratio"] = fit.rivals[r].sum_of_squares_ratio;
    }
  }
  summary["fit_quality"] = {{"overlap_before", predicted.nominal.overlap_mean},
                            {"overlap_after", predicted.fit->comparison.overlap_mean},
                            {"overlap_held_out", predicted.fit->held_out_mean},
                            {"rms_residual", fit.rms_residual},
                            {"reduced_chi_squared", fit.reduced_chi_squared},
                            {"correlations", correlations},
                            {"rivals", rivals}};
}

Json account_json(const std::vector<AccountStep>& account) {
  constexpr std::array kKeys{"nominal", "calibrated", "cell_fitted", "maps_fitted", "noise"};
  Json json = Json::object();
  for (const AccountStep& step : account) json[kKeys[static_cast<int>(step.kind)]] = step.overlap;
  return json;
}

Json maps_json(const FitResults& fit) {
  Average overlap;
  Average held_out;
  for (const RegionFit& region : fit.maps->regions) {
    overlap.add(region.overlap);
    held_out.add(region.held_out_overlap);
  }
  Json json{{"keys", Json::array()},
            {"determined_share", fit.shape.determined_share},
            {"overlap", overlap.mean()},
            {"held_out_overlap", held_out.mean()},
            {"description", word_all(describe(fit.shape, *fit.maps), Finding::Severity::kNote)},
            {"patches", Json::array()}};
  for (const MapKey key : fit.maps->keys) json["keys"].push_back(kMapKeyNames[static_cast<int>(key)]);
  for (const Patch& patch : fit.shape.patches) {
    json["patches"].push_back({{"key", kMapKeyNames[static_cast<int>(patch.key)]},
                               {"center_px", {patch.center.x, patch.center.y}},
                               {"departure_deg", patch.departure_deg},
                               {"share", patch.share}});
  }
  if (const auto& shape = fit.shape.thickness) {
    json["thickness"] = {{"center_um", shape->center_um},
                         {"wedge_um", shape->wedge_um},
                         {"wedge_direction_deg", degrees(shape->wedge_direction)},
                         {"bow_um", shape->bow_um},
                         {"rest_um", shape->rest_um},
                         {"least_defect_um", shape->least_defect_um}};
  }
  return json;
}

Json calibration_used(const std::optional<Calibration>& calibration) {
  if (!calibration) return nullptr;
  return {{"source", calibration->source},
          {"date", calibration->date.empty() ? Json() : Json(calibration->date)},
          {"waveplate_zero_deg", degrees(calibration->waveplate_zero)},
          {"retardance_deg", degrees(calibration->retardance)},
          {"polarizer_zero_deg", calibration->polarizer_zero ? Json(degrees(*calibration->polarizer_zero)) : Json()}};
}

Json finding_json(const Finding& finding) {
  Json json{{"code", finding.code}, {"text", word(finding)}, {"values", Json::object()}};
  for (const auto& [name, value] : finding.values)
    json["values"][name] =
        std::visit([](const auto& held) { return Json(held); }, static_cast<const Finding::Value::variant&>(value));
  for (const Finding& part : finding.parts) json["parts"].push_back(finding_json(part));
  return json;
}

Json consistency_json(const Consistency& check) {
  return {{"power_mismatch", check.power_mismatch}, {"dop_mean", check.dop_mean}, {"dop_spread", check.dop_spread}};
}

Json analyser_json(const std::optional<AnalyserCheck>& check) {
  Json json{{"applied", check && check->applied}};
  if (!check) return json;
  for (const auto& [key, found] :
       {std::pair{"retardance_deg", check->retardance}, {"waveplate_zero_deg", check->waveplate_zero}}) {
    if (found) json[key] = {{"value", degrees(found->value)}, {"error", degrees(found->error)}};
  }
  if (check->flicker) json["flicker"] = *check->flicker;
  if (check->direction_error) json["direction_error_deg"] = degrees(*check->direction_error);
  if (check->setting_gains) json["projection_gain_error"] = *check->setting_gains;
  if (check->even_dop) json["even_dop"] = *check->even_dop;
  if (check->reach != BenchErrors::Reach::kNothing) json["scatter"] = check->scatter;
  json["correction_rms"] = check->correction;
  json["before"] = consistency_json(check->before);
  json["after"] = consistency_json(check->after);
  return json;
}

Json diagnosis_json(const Diagnosis& diagnosis) {
  Json suspicions = Json::array();
  for (const Suspicion& suspicion : diagnosis.suspicions) {
    suspicions.push_back({{"mistake", word(suspicion.cause)},
                          {"overlap", suspicion.overlap},
                          {"change", what_to_change(suspicion.cause)}});
  }
  return {{"overlap_without_mistake", diagnosis.overlap_without_mistake},
          {"suspicions", suspicions},
          {"thickness_span_um", diagnosis.uneven ? Json(diagnosis.uneven->span_um) : Json()}};
}

Json geometry_json(const Outcome& results) {
  if (!results.measured.geometry) {
    return {{"center_px", nullptr},
            {"rotation_deg", results.predicted ? Json(degrees(results.predicted->cell.plate.rotation)) : Json()}};
  }
  const MeasuredGeometry& located = *results.measured.geometry;
  const Geometry& geometry = located.geometry;
  Json shifts = Json::array();
  for (const SettingShift& shift : located.shifts) {
    shifts.push_back(
        {{"setting", shift.setting}, {"shift_px", {shift.shift.x, shift.shift.y}}, {"error_px", or_null(shift.error)}});
  }
  return {{"center_px", {geometry.center.x, geometry.center.y}},
          {"rotation_deg", degrees(geometry.rotation)},
          {"radius_px", {geometry.inner_radius, geometry.outer_radius}},
          {"margin_px", geometry.margin},
          {"center_error_px", or_null(located.center_error)},
          {"rotation_error_deg", located.rotation_error ? Json(degrees(*located.rotation_error)) : Json()},
          {"radii_found", located.radii_found},
          {"shifts", shifts}};
}

}  // namespace

std::string summary_json(const Outcome& results) {
  const Origin& origin = results.origin;
  Json points = Json::array();
  for (std::size_t p = 0; p < results.measured.points.size(); ++p) points.push_back(point_json(results, p));
  Json warnings = Json::array();
  Json findings = Json::array();
  for (const Finding& finding : results.warnings()) {
    warnings.push_back(word(finding));
    findings.push_back(finding_json(finding));
  }
  Json summary{{"version", kResultsFormatVersion},
               {"program", fmt::format("twistbench {}", program_version())},
               {"simulated", origin.simulated},
               {"model", nullptr},
               {"overlap_mean", nullptr},
               {"conventions",
                {{"s3", results.s3_convention()},
                 {"s3_flipped", origin.s3_flipped},
                 {"angles", "From H towards D, which is counter-clockwise as seen looking back at the source."}}},
               {"points", points},
               {"geometry", geometry_json(results)},
               {"calibration", calibration_used(origin.calibration)},
               {"analyser", analyser_json(results.measured.analyser)},
               {"fit", Json::object()},
               {"warnings", warnings},
               {"findings", findings},
               {"notes", results.notes()}};
  if (!origin.simulated_sample.empty()) summary["simulated_sample"] = origin.simulated_sample;
  if (const auto& predicted = results.predicted) {
    summary["model"] = predicted->method.model == OpticalModel::kExact ? "exact" : "paper";
    summary["method"] = predicted->method.genetic ? "ga" : "direct";
    summary["overlap_mean"] = predicted->nominal.overlap_mean;
    summary["paper_overlap_mean"] = predicted->paper.overlap_mean;
    summary["diagnosis"] = diagnosis_json(predicted->diagnosis);
    summary["account"] = account_json(predicted->account);
    if (predicted->fit) add_fit(*predicted, summary);
    if (predicted->fit && predicted->fit->maps) summary["cell_maps"] = maps_json(*predicted->fit);
  }
  if (const auto& window = results.measured.map_window)
    summary["maps"] = {{"corner_px", {window->left, window->top}}, {"bin", window->bin}};
  if (const auto& grid = results.measured.grid)
    summary["grid"] = {{"side_px", grid->side_px()}, {"regions", grid->squares.count()}};
  return dump_json(summary);
}

std::string map_file_name(const PointLabel& label) {
  std::string name = fmt::format("{:05}", label.number);
  if (label.voltage) name += fmt::format("_{:.6g}Vpp", label.voltage->vpp.volts);
  if (named_state(label.input.label)) name += "_in" + label.input.label;
  return name + ".tif";
}

}  // namespace twistbench
