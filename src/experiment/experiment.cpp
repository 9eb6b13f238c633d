#include "src/experiment/experiment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "src/experiment/fields.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using namespace fields;

std::vector<double> read_levels(const YamlNode& node, Range range) {
  std::vector<double> levels;
  if (!node.is_map()) {
    for (const YamlNode* item : as_items(node)) levels.push_back(as_number(*item, range));
  } else {
    double from = 0;
    double to = 0;
    double step = 1;
    read_map(
        node,
        {{"from", number(from, range)}, {"to", number(to, range)}, {"step", number(step, {-range.high, range.high})}});
    require_keys(node, {"from", "to", "step"});
    if (step == 0 || (step < 0 && to > from)) node.find("step")->expected("a step that leads from `from` to `to`");
    const double steps = std::min(std::abs((to - from) / step) + 1e-9, static_cast<double>(kMaxPoints));
    for (int i = 0; i <= static_cast<int>(steps); ++i) {
      levels.push_back(std::abs(std::round((from + i * std::copysign(step, to - from)) * 1e9) / 1e9));
    }
  }
  if (levels.size() > kMaxPoints) node.refuse(fmt::format("over the limit of {} points", kMaxPoints));
  return levels;
}

// In [3,4, 6,5], the commas without a blank pair whole numbers up, and the others stand between the pairs.
void warn_of_decimal_commas(const YamlNode& node, std::vector<std::string>& warnings) {
  for (const YamlNode& child : node.children) warn_of_decimal_commas(child, warnings);
  if (!node.is_list()) return;
  const auto is_whole = [](std::string_view text) {
    return !text.empty() && text.find_first_not_of("-0123456789") == std::string_view::npos;
  };
  std::vector<std::string> meant;
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    const YamlNode& item = node.children[i];
    const YamlNode& before = node.children[i > 0 ? i - 1 : 0];
    if (!parse_number(item.text)) return;
    if (i == 0 || item.offset != before.offset + std::ssize(before.text) + 1) {
      meant.push_back(item.text);
    } else if (is_whole(meant.back()) && is_whole(item.text) && !item.text.starts_with('-')) {
      meant.back() += "." + item.text;
    } else {
      return;
    }
  }
  if (meant.size() < 2 || meant.size() == node.children.size()) return;
  warnings.push_back(
      fmt::format("{}:{}: {} is read as {} values, but it is spaced as if it had decimal commas. If you meant [{}], "
                  "write decimal points; if not, put a blank after every comma",
                  *node.file, node.line, node.path, node.children.size(), join_some(meant)));
}

void read_sweep(const YamlNode& node, SweepSpec& sweep) {
  if (node.find("vpp") != nullptr && node.find("vrms") != nullptr) node.refuse("expected vpp or vrms, not both");
  read_map(node,
           {{"waveform", choice<Waveform>(sweep.waveform, {"sine", "square"}, {Waveform::kSine, Waveform::kSquare})},
            {"vpp",
             [&](const YamlNode& value) {
               for (const double volts : read_levels(value, {0, kMaxVrms}))
                 sweep.voltages.push_back(Voltage::of(Vpp{volts}, sweep.waveform));
             }},
            {"vrms",
             [&](const YamlNode& value) {
               for (const double volts : read_levels(value, {0, kMaxVrms / 2}))
                 sweep.voltages.push_back(Voltage::of(Vrms{volts}, sweep.waveform));
             }},
            {"frequency_hz", number(sweep.frequency_hz, {0.001, 1e7})},
            {"settle_s", number_or_auto(sweep.settle_s, {0, 86400})},
            {"settle_timeout_s", number_or_auto(sweep.settle_timeout_s, {0.01, 86400})},
            {"settle_tolerance", number(sweep.settle_tolerance, {1e-5, 0.5})},
            {"and_back", flag(sweep.and_back)},
            {"repeats", integer(sweep.repeats, {1, kMaxPoints})},
            {"notes", text(sweep.notes)},
            {"temperature_c", number(sweep.temperature_c, {-273, 500})}});
}

void read_analysis(const YamlNode& node, AnalysisSpec& analysis) {
  bool genetic = false;
  GeneticSettings settings;
  read_map(node, {{"model", choice<OpticalModel>(analysis.method.model, {"exact", "paper"},
                                                 {OpticalModel::kExact, OpticalModel::kPaper})},
                  {"method", choice<bool>(genetic, {"direct", "ga"}, {false, true})},
                  {"ga", [&](const YamlNode& value) { read_genetic_settings(value, settings); }},
                  {"fit", texts(analysis.fit)},
                  {"fit_each_slice", texts(analysis.fit_each_slice)},
                  {"diagnose", flag(analysis.diagnose)},
                  {"maps", flag(analysis.maps)}});
  if (!genetic) return;
  analysis.method.genetic = settings;
  try {
    require_bounded_effort(settings, kPaperLayers);
  } catch (const InputError& error) {
    node.refuse(error.what());
  }
}

}  // namespace

double genetic_seconds(const GeneticSettings& settings, int layers) {
  constexpr double kSecondsForEachNode = 7e-9;
  constexpr double kSearchesForMidplane = 12;  // two in each of about six passes
  const double generations = kSearchesForMidplane * settings.generations + layers / 2.0 * settings.depth_generations;
  return kSecondsForEachNode * generations * settings.population *
         (settings.imt_nodes + settings.tournament_size + settings.elites);
}

void require_bounded_effort(const GeneticSettings& settings, int layers) {
  constexpr double kLongestS = 300;
  const double seconds = genetic_seconds(settings, layers);
  if (seconds <= kLongestS) return;
  throw InputError(
      fmt::format("the genetic algorithm would take about {} for each director, which is over the limit of {}; lower "
                  "its population, its generations or the layers, or use the direct method",
                  format_duration(seconds), format_duration(kLongestS)));
}

void read_genetic_settings(const YamlNode& node, GeneticSettings& settings) {
  constexpr Range kCount{0, 1e6};
  constexpr Range kReal{-1e3, 1e3};
  read_map(node, {{"seed", integer(settings.seed, {0, 9e15})},
                  {"population", integer(settings.population, kCount)},
                  {"generations", integer(settings.generations, kCount)},
                  {"tournament_size", integer(settings.tournament_size, kCount)},
                  {"crossover_probability", number(settings.crossover_probability, kChance)},
                  {"blend", number(settings.blend, kReal)},
                  {"mutation_probability", number(settings.mutation_probability, kChance)},
                  {"mutation_mean", number(settings.mutation_mean, kReal)},
                  {"mutation_sigma", number(settings.mutation_sigma, kReal)},
                  {"elites", integer(settings.elites, kCount)},
                  {"cost_tolerance", number(settings.cost_tolerance, kChance)},
                  {"max_passes", integer(settings.max_passes, kCount)},
                  {"imt_nodes", integer(settings.imt_nodes, kCount)},
                  {"depth_spread", number(settings.depth_spread, kReal)},
                  {"depth_generations", integer(settings.depth_generations, kCount)},
                  {"max_reruns", integer(settings.max_reruns, kCount)}});
  try {
    require_valid(settings);
  } catch (const InputError& error) {
    node.refuse(error.what());
  }
}

Experiment parse_experiment(std::string bytes, const fs::path& file) {
  Experiment experiment;
  experiment.file = file;
  experiment.tree = parse_yaml(bytes, file.string());
  experiment.bytes = std::move(bytes);
  const fs::path folder = file.parent_path();
  MaterialSource materials{folder, file.filename() == "experiment.yaml" && fs::exists(folder / "run.json")};
  // A later version's new keys would otherwise be reported first, as unknown.
  if (const YamlNode* version = experiment.tree.find("version");
      version != nullptr && parse_number(trim(version->text)) != 1) {
    version->expected("1, the only version that this twistbench reads");
  }
  read_map(experiment.tree,
           {{"version", [](const YamlNode&) {}},
            {"cell",
             [&](const YamlNode& node) {
               read_cell(node, experiment.cell, materials);
               experiment.simulation.cell = experiment.cell;
             }},
            {"light", section({{"wavelength_nm", number(experiment.wavelength_nm, {200, 20000})},
                               {"inputs", [&](const YamlNode& node) { experiment.inputs = read_inputs(node); }}})},
            {"sweep", [&](const YamlNode& node) { read_sweep(node, experiment.sweep); }},
            {"bench", [&](const YamlNode& node) { experiment.bench = read_bench(node, folder); }},
            {"simulation", [&](const YamlNode& node) { read_simulation(node, experiment.simulation, materials); }},
            {"images", [&](const YamlNode& node) { experiment.images = read_images(node); }},
            {"analysis", [&](const YamlNode& node) { read_analysis(node, experiment.analysis); }}});
  experiment.material_files = std::move(materials.used);
  warn_of_decimal_commas(experiment.tree, experiment.warnings);
  if (experiment.analysis.method.genetic && experiment.cell.pretilt != 0) {
    experiment.refuse("analysis.method",
                      "the genetic algorithm has no pretilt; use direct, or set cell.pretilt_deg to 0");
  }
  return experiment;
}

Experiment load_experiment(const fs::path& file) { return parse_experiment(read_file(file, kMaxYamlBytes), file); }

void Experiment::refuse(std::string_view key, std::string_view reason) const {
  const YamlNode* node = &tree;
  for (const std::string_view name : split(key, '.')) node = node != nullptr ? node->find(name) : nullptr;
  if (node != nullptr) node->refuse(reason);
  throw InputError(fmt::format("{}{}{}: {}", file.string(), file.empty() ? "" : ": ", key, reason));
}

Cell Experiment::complete_cell(const CellSpec& spec) const {
  if (!spec.material) refuse("cell.material", "missing; expected a name such as 6CHBT, a file, or the constants");
  if (!spec.thickness_um) refuse("cell.thickness_um", "missing; a prediction needs it");
  const Plate& plate = spec.plate;
  if (!spec.slices_given && !plate.continuous && (plate.front.q != 0 || plate.back.q != 0)) {
    refuse("cell.slices", "missing; a patterned plate needs its number of slices, or continuous: true");
  }
  return {*spec.material, *spec.thickness_um, spec.pretilt, spec.voltage_gain, plate};
}

double Experiment::required_wavelength_nm() const {
  if (!wavelength_nm) refuse("light.wavelength_nm", "missing; a prediction needs it");
  return *wavelength_nm;
}

const std::vector<Voltage>& Experiment::required_voltages() const {
  if (sweep.voltages.empty()) refuse("sweep.vpp", "missing; expected a list of voltages, or sweep.vrms");
  return sweep.voltages;
}

}  // namespace twistbench
