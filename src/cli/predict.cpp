#include <fmt/core.h>

#include "src/cli/announce.hpp"
#include "src/cli/commands.hpp"
#include "src/experiment/experiment.hpp"
#include "src/store/capture.hpp"
#include "src/system/console.hpp"
#include "src/text/table.hpp"

namespace twistbench {

int predict_command(const std::string& file, std::optional<OpticalModel> model) {
  const Experiment experiment = open_experiment(file);
  const Cell cell = experiment.complete_cell(experiment.cell);
  const std::vector<Voltage>& voltages = experiment.required_voltages();
  require_within_limits(voltages.size() * experiment.inputs.size(), cell.plate.slices);
  if (experiment.cell.find_rotation)
    experiment.refuse("cell.rotation_deg", "auto needs images; give the angle to predict");
  std::vector<Vrms> levels;
  levels.reserve(voltages.size());
  for (const Voltage& voltage : voltages) levels.push_back(voltage.vrms);
  PredictionMethod method = experiment.analysis.method;
  method.model = model.value_or(method.model);
  const Prediction prediction = predict(cell, experiment.required_wavelength_nm(), levels, method);
  for (const std::string& warning : prediction.warnings) warn(warning);

  std::string csv = "vpp,vrms,input,slice,twist_deg,s1,s2,s3\n";
  for (std::size_t v = 0; v < voltages.size(); ++v) {
    for (const InputState& input : experiment.inputs) {
      for (int slice = 0; slice < cell.plate.slices; ++slice) {
        const Stokes s = prediction.transfers[v][slice](input.vector);
        csv += fmt::format("{},{},{},{},{},{},{},{}\n", significant(voltages[v].vpp.volts),
                           significant(voltages[v].vrms.volts), input.label, slice,
                           significant(degrees(cell.plate.of_slice(slice).twist)), fixed(s[0], 9), fixed(s[1], 9),
                           fixed(s[2], 9));
      }
    }
  }
  print_data(csv);
  return 0;
}

}  // namespace twistbench
