#include "src/reanalysis/interpret.hpp"

#include <algorithm>

#include "analysis/fit/orientation.hpp"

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

std::optional<std::string> obstacle_to_prediction(const Measurements& measured,
                                                  const Experiment& experiment) {
  if (slices_unknown(experiment.cell) ||
      std::ssize(measured.points.front().slices) != experiment.cell.plate.slices) {
    return "cell.slices is not given";
  }
  if (!std::ranges::all_of(measured.points,
                           [](const MeasuredPoint& point) { return point.label.voltage.has_value(); })) {
    return "the names of the frames give no voltage";
  }
  return std::nullopt;
}

}  // namespace

void require_interpretable(const Experiment& experiment) {
  if (!experiment.analysis.fit.empty() || !experiment.analysis.fit_each_slice.empty())
    experiment.refuse("analysis.fit", "fitting is not built yet");
  if (!experiment.cell.material || slices_unknown(experiment.cell)) return;
  experiment.complete_cell(experiment.cell);
  experiment.required_wavelength_nm();
}

Results interpret(Measurements measured, const Experiment& experiment) {
  Results results{std::move(measured), {}, std::nullopt};
  std::vector<std::string>& warnings = results.measured.findings.warnings;
  const Plate& plate = experiment.cell.plate;
  if (has_pattern(experiment.cell) && !slices_unknown(experiment.cell) &&
      std::ssize(results.measured.points.front().slices) == plate.slices) {
    for (int slice = 0; slice < plate.slices; ++slice) results.twists.push_back(plate.of_slice(slice).twist);
  }
  if (!experiment.cell.material) return results;
  if (const auto obstacle = obstacle_to_prediction(results.measured, experiment)) {
    warnings.push_back("there is no prediction, because " + *obstacle);
    return results;
  }

  const std::vector<Observation> observations = observations_of(results.measured);
  Predictions& predicted = results.predicted.emplace();
  predicted.cell = experiment.complete_cell(experiment.cell);
  predicted.wavelength_nm = experiment.required_wavelength_nm();
  predicted.method = experiment.analysis.method;
  if (results.measured.geometry) {
    predicted.cell.plate.rotation = results.measured.geometry->geometry.rotation;
  } else if (experiment.cell.find_rotation) {
    if (plate.slices > 1)
      experiment.refuse("cell.rotation_deg",
                        "auto needs images; for a table of slices give the angle, or fit rotation_deg");
    const Orientation orientation =
        find_orientation(predicted.cell, predicted.wavelength_nm, observations, 0);
    predicted.cell.plate.rotation = orientation.rotation;
    if (orientation.warning) warnings.push_back(*orientation.warning);
  }
  predicted.nominal = compare(predicted.cell, predicted.wavelength_nm, observations, predicted.method);
  predicted.paper = compare(predicted.cell, predicted.wavelength_nm, observations,
                            {OpticalModel::kPaper, predicted.method.genetic});
  warnings.insert(warnings.end(), predicted.nominal.warnings.begin(), predicted.nominal.warnings.end());
  return results;
}

}  // namespace twistbench
