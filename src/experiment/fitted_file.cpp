#include "src/experiment/fitted_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/model/cell_parameters.hpp"
#include "src/experiment/departure_file.hpp"
#include "src/experiment/materials.hpp"
#include "src/text/table.hpp"

namespace twistbench {
namespace {

// Every row of the table that was fitted or has changed, so that no fit can leave one behind.
void write_cell(const Experiment& experiment, const FitResults& fit, YamlNode& tree) {
  const Cell& cell = fit.whole_cell;
  const double wavelength_nm = *experiment.wavelength_nm;
  bool material_fitted = false;
  for (const CellParameter& row : cell_parameters()) {
    const double value = row.access.get(cell, wavelength_nm);
    const bool is_new = (row.stated && value != row.access.get(experiment.cell, wavelength_nm)) ||
                        std::ranges::count(fit.cell.values, row.key, &FittedValue::key) > 0;
    if (!is_new) continue;
    if (row.key.starts_with("material.")) {
      material_fitted = true;
    } else {
      tree.ensure(fmt::format("cell.{}", row.key)).set_scalar(significant(value));
    }
  }
  const auto names_own_file = [&](const std::string& key) {
    return experiment.named_files.contains(key + ".yaml") && !is_built_in_material(tree.ensure(key).text);
  };
  if (material_fitted || names_own_file("cell.material")) write_material(cell.material, tree.ensure("cell.material"));
  if (names_own_file("simulation.cell.material"))
    write_material(experiment.simulation.cell.material, tree.ensure("simulation.cell.material"));
  for (const auto& [copy, file] : experiment.named_files) {
    if (const std::string key = fs::path(copy).stem().string(); !key.ends_with(".material"))
      tree.ensure(key).set_scalar(fs::absolute(file).lexically_normal().generic_string());
  }
  if (cell.plate.departures) tree.ensure("cell.departures").set_scalar(kFittedDeparturesFile);
  if (experiment.cell.find_rotation)
    tree.ensure("cell.rotation_deg").set_scalar(significant(degrees(cell.plate.rotation)));
  if (cell.plate.twists.size() > experiment.cell.plate.twists.size()) {
    std::vector<double> twists_deg(cell.plate.twists.size());
    std::ranges::transform(cell.plate.twists, twists_deg.begin(), degrees);
    write_numbers(twists_deg, tree.ensure("cell.twist_deg"));
  }
}

// Some may have been flags of the command.
void write_choices(const Experiment& experiment, const Results& results, YamlNode& tree) {
  const AnalysisSpec& analysis = experiment.analysis;
  const Cell& cell = results.predicted->fit->whole_cell;
  const auto write = [&](const char* key, const std::string& value, bool is_default) {
    const YamlNode* section = tree.find("analysis");
    if (!is_default || (section != nullptr && section->find(key) != nullptr))
      tree.ensure(fmt::format("analysis.{}", key)).set_scalar(value);
  };
  const bool is_exact = analysis.method.model == OpticalModel::kExact;
  write("model", is_exact ? "exact" : "paper", is_exact);
  if (analysis.self_calibrate) write("self_calibrate", "true", false);
  if (analysis.method.genetic && cell.pretilt != 0) write("method", "direct", false);
  if (!cell.plate.needs_scale()) return;
  if (analysis.grid_px) write("grid_px", std::to_string(*analysis.grid_px), false);
  if (!results.predicted->overlap_of_regions) write("overlap_of", "slices", false);
}

}  // namespace

std::string fitted_yaml(const Experiment& experiment, const Results& results, std::optional<Calibration> calibration,
                        bool simulated) {
  const FitResults& fit = *results.predicted->fit;
  YamlNode tree = experiment.tree;
  write_cell(experiment, fit, tree);
  write_choices(experiment, results, tree);
  std::string remarks;
  if (fit.whole_cell.plate.departures) remarks += fmt::format("# Keep {} beside this file.\n", kFittedDeparturesFile);
  if (fit.whole_cell.plate.needs_scale() && !experiment.images.geometry.pixel_um) {
    tree.ensure("images.pixel_um").set_scalar("1");
    remarks += "# No pixel size was given, so a pixel stands for 1 µm. If you change images.pixel_um, fit again.\n";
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
  return fmt::format("# With the cell as fitted to {} data.\n{}{}", simulated ? "simulated" : "measured", remarks,
                     emit_yaml(tree));
}

}  // namespace twistbench
