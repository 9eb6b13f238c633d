#include "src/experiment/materials.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "src/experiment/fields.hpp"
#include "src/experiment/parameter_fields.hpp"
#include "src/platform/installation.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using namespace fields;

Reader index_law(CauchyLaw& law) {
  return [&law](const YamlNode& node) {
    const std::vector<const YamlNode*> terms = as_items(node);
    if (terms.size() > 3) node.expected("an index, or Cauchy's [a, b, c] for wavelengths in µm");
    const auto term = [&](std::size_t i) { return i < terms.size() ? as_number(*terms[i], {-1, 1}) : 0; };
    law = {as_number(*terms[0], {1, 3}), term(1), term(2)};
  };
}

}  // namespace

void write_numbers(const std::vector<double>& numbers, YamlNode& node) {
  node.kind = YamlNode::Kind::kList;
  node.children.assign(numbers.size(), {});
  for (std::size_t i = 0; i < numbers.size(); ++i) node.children[i].set_scalar(fmt::format("{:.10g}", numbers[i]));
  if (numbers.size() == 1) node.set_scalar(node.children[0].text);
}

bool is_built_in_material(const std::string& name) {
  return std::any_of(fs::directory_iterator(data_folder() / "materials"), {},
                     [&](const fs::path& file) { return fold(file.stem().string()) == fold(name); });
}

fs::path find_material_file(const std::string& name, const fs::path& folder) {
  std::vector<std::string> known;
  for (const auto& entry : fs::directory_iterator(data_folder() / "materials")) {
    known.push_back(entry.path().stem().string());
    if (fold(known.back()) == fold(name)) return entry.path();
  }
  std::error_code error;
  if (fs::exists(folder / name, error)) return folder / name;
  std::ranges::sort(known);
  throw InputError(fmt::format("the material {} is neither built in ({}) nor a file", name, join(known)));
}

Material load_material(const fs::path& file) {
  Material material = read_material(load_yaml(file));
  if (material.name.empty()) material.name = file.stem().string();
  return material;
}

Material read_material(const YamlNode& node, const std::optional<Material>& base) {
  Cell holder{base.value_or(Material{})};
  Material& material = holder.material;
  std::string source;
  std::vector<Field> table = parameter_fields("material.", holder);
  table.insert(table.end(), {{"name", text(material.name)},
                             {"source", text(source)},
                             {"n_o", index_law(material.n_o)},
                             {"n_e", index_law(material.n_e)},
                             {"viscosity_pa_s", number(material.viscosity_pa_s, {1e-4, 100})},
                             {"index_range_nm", [&](const YamlNode& range) {
                                const auto [shortest, longest] = as_pair(range, {100, 20000}, "[shortest, longest]");
                                if (shortest > longest) range.expected("[shortest, longest]");
                                material.index_range = {shortest, longest};
                              }}});
  read_map(node, table);
  if (!base) require_keys(node, {"k1_pn", "k2_pn", "k3_pn", "eps_parallel", "eps_perpendicular", "n_o", "n_e"});
  try {
    require_switchable(material);
  } catch (const InputError& error) {
    node.refuse(error.what());
  }
  return material;
}

void write_material(const Material& material, YamlNode& node) {
  const auto terms = [](const CauchyLaw& law) {
    return law.b == 0 && law.c == 0 ? std::vector{law.a} : std::vector{law.a, law.b, law.c};
  };
  node.children.clear();
  if (!material.name.empty()) node.ensure("name").set_scalar(material.name);
  for (const auto& [key, row] : stated_parameters("material."))
    write_numbers({row->access.get({material}, 0)}, node.ensure(key));
  write_numbers(terms(material.n_o), node.ensure("n_o"));
  write_numbers(terms(material.n_e), node.ensure("n_e"));
  if (material.viscosity_pa_s) write_numbers({*material.viscosity_pa_s}, node.ensure("viscosity_pa_s"));
  if (const auto& range = material.index_range)
    write_numbers({range->low_nm, range->high_nm}, node.ensure("index_range_nm"));
}

}  // namespace twistbench
