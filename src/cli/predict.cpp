#include <fmt/core.h>

#include "analysis/model/footprints.hpp"
#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/experiment/experiment.hpp"
#include "src/findings/wording.hpp"
#include "src/limits.hpp"
#include "src/platform/console.hpp"
#include "src/text/table.hpp"

namespace twistbench {

int predict_command(const Experiment& experiment, std::optional<OpticalModel> model) {
  experiment.require_predictable();
  const Cell& cell = experiment.cell;
  const std::vector<Voltage> voltages = experiment.sweep_request().sweep.voltages;
  require_within_limits(voltages.size() * experiment.inputs.size(), cell.plate.slices);
  if (experiment.cell.find_rotation)
    experiment.refuse("cell.rotation_deg", "auto needs images; give the angle to predict");
  std::vector<Vrms> levels;
  levels.reserve(voltages.size());
  for (const Voltage& voltage : voltages) levels.push_back(voltage.vrms);
  PredictionMethod method = experiment.analysis.method;
  method.model = model.value_or(method.model);
  const Prediction prediction = predict_regions(cell, *experiment.wavelength_nm, levels, method);
  for (const Finding& finding : prediction.findings) warn(word(finding));

  const std::size_t slices = cell.plate.slices;
  const auto voltage = [&](std::size_t row) { return row / slices / experiment.inputs.size(); };
  const auto input = [&](std::size_t row) -> const InputState& {
    return experiment.inputs[row / slices % experiment.inputs.size()];
  };
  ColumnTable table{voltages.size() * experiment.inputs.size() * slices};
  table.add("vpp", [&](std::size_t row) { return significant(voltages[voltage(row)].vpp.volts); });
  table.add("vrms", [&](std::size_t row) { return significant(voltages[voltage(row)].vrms.volts); });
  table.add("input", [&](std::size_t row) { return input(row).label; });
  table.add("slice", [&](std::size_t row) { return std::to_string(row % slices); });
  table.add("twist_deg", [&](std::size_t row) {
    return significant(degrees(cell.plate.of_slice(static_cast<int>(row % slices)).twist));
  });
  for (int k = 0; k < 3; ++k)
    table.add(fmt::format("s{}", k + 1), [&, k](std::size_t row) {
      return fixed(prediction.transfers[voltage(row)][row % slices](experiment.cell.entering(input(row).vector))[k], 9);
    });
  print_data(table.csv());
  return 0;
}

}  // namespace twistbench
