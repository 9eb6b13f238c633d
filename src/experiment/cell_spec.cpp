#include "src/experiment/cell_spec.hpp"

#include <fmt/core.h>

#include "analysis/errors.hpp"
#include "src/experiment/fields.hpp"
#include "src/experiment/materials.hpp"
#include "src/experiment/parameter_fields.hpp"

namespace twistbench {
namespace {

using namespace fields;

Material named_material(const YamlNode& node, MaterialSource& materials) {
  const std::string name = as_text(node);
  const std::string copy = node.path + ".yaml";
  fs::path file = materials.folder / copy;
  try {
    if (!materials.prefer_copies || !fs::exists(file)) file = find_material_file(name, materials.folder);
  } catch (const InputError& error) {
    node.refuse(error.what());
  }
  materials.used[copy] = file;
  Material material = load_material(file);
  // A run's copy is named after the key, which says nothing to a reader.
  if (material.name == node.path) material.name = fs::path(name).stem();
  return material;
}

}  // namespace

void read_cell(const YamlNode& node, CellSpec& cell, MaterialSource& materials) {
  Plate& plate = cell.plate;
  const auto read_material_key = [&](const YamlNode& value) {
    cell.material = value.is_map()
                        ? read_material(value, cell.material_given ? std::optional(cell.material) : std::nullopt)
                        : named_material(value, materials);
    cell.material_given = true;
  };
  std::vector<Field> table = parameter_fields("", cell);
  table.insert(table.begin(), {"material", read_material_key});
  table.insert(
      table.end(),
      {{"front", section(parameter_fields("front.", cell))},
       {"back", section(parameter_fields("back.", cell))},
       {"slices", integer(plate.slices, {1, kMaxSlices})},
       {"continuous", flag(plate.continuous)},
       {"twist_deg", [&](const YamlNode& value) { plate.twists = as_angles(value, {-kMaxTwistDeg, kMaxTwistDeg}); }},
       {"rotation_deg", [&](const YamlNode& value) {
          std::optional<double> rotation;
          number_or_auto(rotation, kAnyAngleDeg)(value);
          cell.find_rotation = !rotation;
          plate.rotation = radians(rotation.value_or(0));
        }}});
  read_map(node, table);
  cell.slices_given = cell.slices_given || node.find("slices") != nullptr;
  if (plate.twists.size() > 1 && std::ssize(plate.twists) != plate.slices) {
    node.refuse(fmt::format("twist_deg has {} values; expected one, or one for each of the {} slices",
                            plate.twists.size(), plate.slices));
  }
}

}  // namespace twistbench
