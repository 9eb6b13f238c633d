#include "src/store/fit_files.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/experiment/materials.hpp"
#include "src/text/text.hpp"

namespace twistbench {

std::string fitted_yaml(const Experiment& experiment, const Results& results) {
  const CellFit& fit = results.predicted->fit->cell;
  YamlNode tree = experiment.tree;
  bool material_fitted = false;
  for (const FittedValue& fitted : fit.values) {
    material_fitted = material_fitted || fitted.key.starts_with("material.");
    if (!fitted.key.starts_with("material.")) tree.ensure("cell." + fitted.key).set_scalar(significant(fitted.value));
  }
  const auto names_own_file = [&](const std::string& key) {
    const auto file = experiment.material_files.find(key + ".yaml");
    return file != experiment.material_files.end() && !is_built_in_material(tree.ensure(key).text);
  };
  if (material_fitted || names_own_file("cell.material"))
    write_material(fit.cell.material, tree.ensure("cell.material"));
  if (names_own_file("simulation.cell.material"))
    write_material(*experiment.simulation.cell.material, tree.ensure("simulation.cell.material"));
  if (experiment.cell.find_rotation)
    tree.ensure("cell.rotation_deg").set_scalar(significant(degrees(fit.cell.plate.rotation)));
  if (fit.cell.plate.twists.size() > experiment.cell.plate.twists.size()) {
    std::vector<double> twists_deg(fit.cell.plate.twists.size());
    std::ranges::transform(fit.cell.plate.twists, twists_deg.begin(), degrees);
    write_numbers(twists_deg, tree.ensure("cell.twist_deg"));
  }
  // A calibration is found by the experiment file's name, which this file does not share.
  std::optional<Calibration> calibration = results.measured.findings.calibration;
  const fs::path own_file = calibration_path(experiment, results.measured.findings.simulated);
  if (!calibration && !experiment.file.empty() && fs::exists(own_file)) calibration = load_calibration(own_file);
  // A run's fingerprint does not hold what its calibration rested on, but its experiment does.
  if (calibration && calibration->mounting.empty()) {
    calibration->wavelength_nm = experiment.wavelength_nm;
    if (experiment.bench.waveplate.given && experiment.bench.polarizer.given)
      calibration->mounting = describe_mounting(experiment.bench);
  }
  if (calibration) write_calibration(*calibration, tree.ensure("bench.calibration"));
  if (fit.cell.pretilt != 0 && experiment.analysis.method.genetic) tree.ensure("analysis.method").set_scalar("direct");
  return fmt::format("# With the cell as fitted to {} data.\n{}",
                     results.measured.findings.simulated ? "simulated" : "measured", emit_yaml(tree));
}

TextRows fit_rows(const CellFit& fit) {
  TextRows rows{{"fitted", "nominal", "value", "error", ""}};
  for (const FittedValue& fitted : fit.values) {
    rows.push_back({fitted.key, significant(fitted.nominal, 6), significant(fitted.value, 7),
                    significant(fitted.error, 2), fitted.determined ? "" : "not determined"});
  }
  return rows;
}

TextRows slice_fit_rows(const Results& results) {
  const Predictions& predicted = *results.predicted;
  TextRows rows{{"slice", "nominal_twist_deg"}};
  for (const std::string& key : predicted.slice_fit_keys) rows[0].insert(rows[0].end(), {key, key + "_err"});
  rows[0].emplace_back("determined");
  for (std::size_t slice = 0; slice < predicted.slice_fits.size(); ++slice) {
    const std::vector<FittedValue>& values = predicted.slice_fits[slice];
    std::vector<std::string> row{std::to_string(slice), significant(degrees(results.twists[slice]))};
    for (const FittedValue& fitted : values)
      row.insert(row.end(), {significant(fitted.value, 7), significant(fitted.error, 2)});
    row.resize(rows[0].size());
    row.back() = !values.empty() && std::ranges::all_of(values, &FittedValue::determined) ? "true" : "false";
    rows.push_back(std::move(row));
  }
  return rows;
}

TextRows jones_rows(const Results& results) {
  TextRows rows{{"vpp", "vrms", "slice", "twist_deg", "j11_re", "j11_im", "j12_re", "j12_im", "j21_re", "j21_im",
                 "j22_re", "j22_im", "process_fidelity", "fit_process_fidelity"}};
  for (const MeasuredJones& measured : results.jones) {
    std::vector<std::string>& row = rows.emplace_back(
        std::vector{significant(measured.voltage.vpp.volts), significant(measured.voltage.vrms.volts),
                    std::to_string(measured.slice),
                    results.twists.empty() ? "" : significant(degrees(results.twists[measured.slice]))});
    const auto [a, b] = measured.matrix;
    for (const std::complex<double> element : {a, b, -std::conj(b), std::conj(a)})
      row.insert(row.end(), {fixed(element.real(), 7), fixed(element.imag(), 7)});
    row.insert(row.end(), {fixed(measured.fidelity, 7), fixed(measured.fitted_fidelity, 7)});
  }
  return rows;
}

std::string labelled_csv(const TextRows& rows, bool simulated) {
  std::string csv = join(rows.front(), ",") + ",simulated\n";
  for (const auto& row : std::span(rows).subspan(1)) csv += join(row, ",") + (simulated ? ",true\n" : ",false\n");
  return csv;
}

}  // namespace twistbench
