// From an experiment to the options of each part.
#include <fmt/core.h>

#include <set>

#include "analysis/pipeline/analyze.hpp"
#include "src/experiment/dialects.hpp"
#include "src/experiment/experiment.hpp"
#include "src/experiment/materials.hpp"
#include "src/findings/wording.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

void add_settings(const YamlNode& node, std::map<std::string, std::string>& fingerprint) {
  // Ports are renumbered by a reboot, and neither patience nor faults change what is measured.
  static const std::set<std::string> free_keys{"address",       "timeout_s", "retries",   "notes",
                                               "temperature_c", "faults",    "real_time", "version"};
  if (free_keys.contains(node.key)) return;
  if (node.is_scalar()) {
    const std::optional<double> number = parse_number(node.text);
    fingerprint[node.path] = number ? fmt::format("{}", *number) : printable(node.text);
  }
  for (const YamlNode& child : node.children) add_settings(child, fingerprint);
}

}  // namespace

void Experiment::require_scale() const {
  if ((cell.plate.needs_scale() || analysis.fits_relief()) && !images.geometry.pixel_um)
    refuse("images.pixel_um", word(Finding::problem("no_scale")));
}

void Experiment::require_predictable() const {
  if (!cell.material_given) refuse("cell.material", "missing; expected a name such as 6CHBT, a file, or the constants");
  if (!cell.is_complete()) refuse("cell.thickness_um", "missing; a prediction needs it");
  if (cell.slices_unknown())
    refuse("cell.slices", "missing; a patterned plate needs its number of slices, or continuous: true");
  if (!wavelength_nm) refuse("light.wavelength_nm", "missing; a prediction needs it");
}

AnalysisOptions Experiment::analysis_options() const {
  if (analysis.wants_fit() || (cell.material_given && !cell.slices_unknown())) require_predictable();
  AnalysisOptions options{.cell = static_cast<const Cell&>(cell),
                          .find_rotation = cell.find_rotation,
                          .slices_unknown = cell.slices_unknown(),
                          .waveform = sweep.waveform,
                          .frames = images.frames,
                          .geometry = images.geometry,
                          .model = static_cast<const ModelOptions&>(analysis),
                          .illustrate = true,
                          .self_calibrate = analysis.self_calibrate,
                          .grid_px = analysis.grid_px,
                          .maps = analysis.map_options};
  require_scale();
  // A cell whose slices are unknown needs no wavelength to be told that it has no prediction.
  if (cell.material_given) options.wavelength_nm = wavelength_nm.value_or(kUnknownValue);
  require_valid(options);
  return options;
}

ImportOptions Experiment::import_options() const {
  return {images, inputs, sweep.waveform, cell.slices_given ? std::optional(cell.plate.slices) : std::nullopt};
}

BenchOptions Experiment::bench_options() const {
  BenchOptions options{bench, load_dialects(file.parent_path()), inputs, wavelength_nm, simulation};
  // A file that only lists instruments gets the paper's cell.
  CellSpec& sample = options.simulation.cell;
  if (!sample.material_given) sample.material = load_material(find_material_file("6CHBT", {}));
  if (sample.thickness_um == 0) sample.thickness_um = 35;
  follow_given_geometry(images.geometry, options.simulation);
  return options;
}

SweepRequest Experiment::sweep_request() const {
  if (sweep.voltages.empty()) refuse("sweep.vpp", "missing; expected a list of voltages, or sweep.vrms");
  return {sweep, cell, analysis.maps};
}

std::map<std::string, std::string> Experiment::fingerprint() const {
  std::map<std::string, std::string> settings;
  add_settings(tree, settings);
  if (cell.material_given) {
    YamlNode constants;
    write_material(cell.material, constants);
    settings["the material"] = printable(emit_yaml(constants));
  }
  for (const auto& [name, map] :
       {std::pair{"front", cell.plate.front.map}, {"back", cell.plate.back.map}, {"relief", cell.plate.relief.map}}) {
    if (!map.values) continue;
    double weighted_sum = 0;
    for (std::size_t i = 0; i < map.values->size(); ++i)
      weighted_sum += (*map.values)[i] * static_cast<double>(1 + i % 251);
    settings[fmt::format("the values of cell.{}.map", name)] =
        fmt::format("{} with a checksum of {:.10g}", map.values->size(), weighted_sum);
  }
  return settings;
}

std::map<std::string, std::string> Experiment::copies_for_run() const {
  std::map<std::string, std::string> copies{{"experiment.yaml", bytes}};
  for (const auto& [copy, original] : named_files) copies[copy] = read_file(original, kMaxWholeFileBytes);
  return copies;
}

}  // namespace twistbench
