#include <fmt/format.h>

#include "analysis/model/outputs.hpp"
#include "analysis/pipeline/predict_view.hpp"
#include "src/experiment/experiment.hpp"
#include "src/findings/wording.hpp"
#include "src/limits.hpp"
#include "src/platform/console.hpp"
#include "src/text/table.hpp"
#include "src/workflow/predict.hpp"

namespace twistbench {
namespace {

// What `images` leaves open is as the simulated camera would show it.
PredictedRegions regions_to_predict(const Experiment& experiment, std::optional<int> grid_px, std::size_t points) {
  if (!grid_px && !experiment.cell.plate.needs_scale()) return PredictedRegions(experiment.cell.plate);
  experiment.require_scale();
  AnalysisOptions options{
      .cell = static_cast<const Cell&>(experiment.cell), .geometry = experiment.images.geometry, .grid_px = grid_px};
  const simulated::Sensor& sensor = experiment.simulation.sensor;
  if (!options.geometry.center) options.geometry.center = {(sensor.width - 1) / 2.0, (sensor.height - 1) / 2.0};
  if (!options.geometry.radii) {
    options.geometry.radii = {0, std::min(sensor.width, sensor.height) / 2.0};
    say(fmt::format("images.radius_px is not given, so this is for a beam with a radius of {} px.",
                    (*options.geometry.radii)[1]));
  }
  try {
    return {options, points};
  } catch (const Refusal& refusal) {
    experiment.refuse(what_to_change(refusal.cause()), word(refusal.cause()));
  }
}

}  // namespace

std::string predicted_table(const Experiment& experiment, std::optional<OpticalModel> model, std::optional<int> grid_px,
                            std::vector<Finding>& findings) {
  experiment.require_predictable();
  const Cell& cell = experiment.cell;
  const std::vector<Voltage> voltages = experiment.sweep_request().sweep.voltages;
  const std::size_t points = voltages.size() * experiment.inputs.size();
  require_within_limits(points, cell.plate.slices);
  if (experiment.cell.find_rotation)
    experiment.refuse("cell.rotation_deg", "auto needs images; give the angle to predict");
  const PredictedRegions regions =
      regions_to_predict(experiment, grid_px ? grid_px : experiment.analysis.grid_px, points);
  std::vector<Conditions> conditions;
  conditions.reserve(points);
  for (const Voltage& voltage : voltages) {
    for (const InputState& input : experiment.inputs) conditions.push_back({voltage.vrms, input.vector});
  }
  PredictionMethod method = experiment.analysis.method;
  method.model = model.value_or(method.model);
  std::vector<std::vector<Stokes>> outputs(points);
  const TakeOutputs keep = [&](std::size_t point, std::vector<Stokes> vectors) { outputs[point] = std::move(vectors); };
  std::ranges::move(predict_outputs(cell, *experiment.wavelength_nm, method, regions.footprints, conditions, keep),
                    std::back_inserter(findings));

  const std::size_t count = regions.slices.size();
  const auto voltage = [&](std::size_t row) { return row / count / experiment.inputs.size(); };
  const auto input = [&](std::size_t row) -> const InputState& {
    return experiment.inputs[row / count % experiment.inputs.size()];
  };
  ColumnTable table{points * count};
  table.add("vpp", [&](std::size_t row) { return significant(voltages[voltage(row)].vpp.volts); });
  table.add("vrms", [&](std::size_t row) { return significant(voltages[voltage(row)].vrms.volts); });
  table.add("input", [&](std::size_t row) { return input(row).label; });
  table.add("slice", [&](std::size_t row) { return std::to_string(regions.slices[row % count]); });
  table.add("twist_deg", [&](std::size_t row) {
    return significant(degrees(regions.footprints.middle(cell.plate, static_cast<int>(row % count)).twist));
  });
  for (int k = 0; k < 3; ++k)
    table.add(fmt::format("s{}", k + 1),
              [&, k](std::size_t row) { return fixed(outputs[row / count][row % count][k], 9); });
  if (!regions.centroids.empty()) {
    table.add("column_px", [&](std::size_t row) { return significant(regions.centroids[row % count].x, 7); });
    table.add("row_px", [&](std::size_t row) { return significant(regions.centroids[row % count].y, 7); });
  }
  return table.csv();
}

}  // namespace twistbench
