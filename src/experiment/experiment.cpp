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

// In [3,4, 6,5], the commas without a blank pair whole numbers up, and the others stand between the pairs.
void warn_of_decimal_commas(const YamlNode& node, std::vector<Finding>& findings) {
  for (const YamlNode& child : node.children) warn_of_decimal_commas(child, findings);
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
  findings.push_back(
      Finding::warning("decimal_commas", {{"place", fmt::format("{}:{}: {}", *node.file, node.line, node.path)},
                                          {"count", node.children.size()},
                                          {"meant", meant}}));
}

}  // namespace

Experiment parse_experiment(std::string bytes, const fs::path& file) {
  Experiment experiment;
  experiment.file = file;
  experiment.tree = parse_yaml(bytes, file.string());
  experiment.bytes = std::move(bytes);
  experiment.bench.calibration.file = fs::path(file).replace_extension(".calibration.yaml");
  const fs::path folder = file.parent_path();
  NamedFiles files{folder, file.filename() == "experiment.yaml" && fs::exists(folder / "run.json")};
  // A later version's new keys would otherwise be reported first, as unknown.
  if (const YamlNode* version = experiment.tree.find("version");
      version != nullptr && parse_number(trim(version->text)) != 1) {
    version->expected("1, the only version that this twistbench reads");
  }
  read_map(experiment.tree,
           {{"version", [](const YamlNode&) {}},
            {"cell",
             [&](const YamlNode& node) {
               read_cell(node, experiment.cell, files);
               experiment.simulation.cell = experiment.cell;
             }},
            {"light", section({{"wavelength_nm", number(experiment.wavelength_nm, {200, 20000})},
                               {"inputs", [&](const YamlNode& node) { experiment.inputs = read_inputs(node); }}})},
            {"sweep", [&](const YamlNode& node) { experiment.sweep = read_sweep(node); }},
            {"bench", [&](const YamlNode& node) { read_bench(node, folder, experiment.bench); }},
            {"simulation", [&](const YamlNode& node) { read_simulation(node, experiment.simulation, files); }},
            {"images", [&](const YamlNode& node) { experiment.images = read_images(node); }},
            {"analysis", [&](const YamlNode& node) { experiment.analysis = read_analysis(node); }}});
  experiment.named_files = std::move(files.used);
  warn_of_decimal_commas(experiment.tree, experiment.findings);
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

}  // namespace twistbench
