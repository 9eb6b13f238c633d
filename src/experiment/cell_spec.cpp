#include "src/experiment/cell_spec.hpp"

#include <fmt/core.h>

#include "analysis/errors.hpp"
#include "src/experiment/fields.hpp"
#include "src/experiment/materials.hpp"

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

Reader surface(Surface& target) {
  return section({{"q", number(target.q, {-50, 50})}, {"offset_deg", angle(target.offset)}});
}

}  // namespace

void read_cell(const YamlNode& node, CellSpec& cell, MaterialSource& materials) {
  Plate& plate = cell.plate;
  read_map(
      node,
      {{"material",
        [&](const YamlNode& value) {
          cell.material = value.is_map() ? read_material(value, cell.material) : named_material(value, materials);
        }},
       {"thickness_um", number(cell.thickness_um, {0.1, 1000})},
       {"pretilt_deg", angle(cell.pretilt, {0, kMaxPretiltDeg})},
       {"voltage_gain", number(cell.voltage_gain, {0.01, 10})},
       {"front", surface(plate.front)},
       {"back", surface(plate.back)},
       {"slices", integer(plate.slices, {1, kMaxSlices})},
       {"continuous", flag(plate.continuous)},
       {"twist_deg", [&](const YamlNode& value) { plate.twists = as_angles(value, {-kMaxTwistDeg, kMaxTwistDeg}); }},
       {"rotation_deg", [&](const YamlNode& value) {
          std::optional<double> rotation;
          number_or_auto(rotation, kAnyAngleDeg)(value);
          cell.find_rotation = !rotation;
          plate.rotation = radians(rotation.value_or(0));
        }}});
  cell.slices_given = cell.slices_given || node.find("slices") != nullptr;
  if (plate.twists.size() > 1 && std::ssize(plate.twists) != plate.slices) {
    node.refuse(fmt::format("twist_deg has {} values; expected one, or one for each of the {} slices",
                            plate.twists.size(), plate.slices));
  }
}

}  // namespace twistbench
