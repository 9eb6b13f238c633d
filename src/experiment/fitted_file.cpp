#include "src/experiment/fitted_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/experiment/materials.hpp"
#include "src/text/table.hpp"

namespace twistbench {

std::string fitted_yaml(const Experiment& experiment, const CellFit& fit, std::optional<Calibration> calibration,
                        bool simulated) {
  YamlNode tree = experiment.tree;
  bool material_fitted = false;
  for (const FittedValue& fitted : fit.values) {
    material_fitted = material_fitted || fitted.key.starts_with("material.");
    if (!fitted.key.starts_with("material.")) tree.ensure("cell." + fitted.key).set_scalar(significant(fitted.value));
  }
  const auto names_own_file = [&](const std::string& key) {
    const auto file = experiment.named_files.find(key + ".yaml");
    return file != experiment.named_files.end() && !is_built_in_material(tree.ensure(key).text);
  };
  if (material_fitted || names_own_file("cell.material"))
    write_material(fit.cell.material, tree.ensure("cell.material"));
  if (names_own_file("simulation.cell.material"))
    write_material(experiment.simulation.cell.material, tree.ensure("simulation.cell.material"));
  for (const auto& [copy, file] : experiment.named_files) {
    if (const std::string key = fs::path(copy).stem().string(); key.ends_with(".map"))
      tree.ensure(key).set_scalar(fs::absolute(file).lexically_normal().generic_string());
  }
  if (experiment.cell.find_rotation)
    tree.ensure("cell.rotation_deg").set_scalar(significant(degrees(fit.cell.plate.rotation)));
  if (fit.cell.plate.twists.size() > experiment.cell.plate.twists.size()) {
    std::vector<double> twists_deg(fit.cell.plate.twists.size());
    std::ranges::transform(fit.cell.plate.twists, twists_deg.begin(), degrees);
    write_numbers(twists_deg, tree.ensure("cell.twist_deg"));
  }
  // A calibration is found by the experiment file's name, which this file does not share.
  const fs::path own_file = calibration_path(experiment.bench.calibration, simulated);
  if (!calibration && !experiment.file.empty() && fs::exists(own_file)) calibration = load_calibration(own_file);
  // A run's fingerprint does not hold what its calibration rested on, but its experiment does.
  if (calibration && calibration->mounting.empty()) {
    calibration->wavelength_nm = experiment.wavelength_nm;
    if (experiment.bench.waveplate.given && experiment.bench.polarizer.given)
      calibration->mounting = describe_mounting(experiment.bench);
  }
  if (calibration) write_calibration(*calibration, tree.ensure("bench.calibration"));
  if (fit.cell.pretilt != 0 && experiment.analysis.method.genetic) tree.ensure("analysis.method").set_scalar("direct");
  return fmt::format("# With the cell as fitted to {} data.\n{}", simulated ? "simulated" : "measured",
                     emit_yaml(tree));
}

}  // namespace twistbench
