#include "src/experiment/cell_spec.hpp"

#include <fmt/core.h>

#include "analysis/errors.hpp"
#include "src/experiment/departure_file.hpp"
#include "src/experiment/fields.hpp"
#include "src/experiment/materials.hpp"
#include "src/experiment/parameter_fields.hpp"
#include "src/experiment/plate_map_file.hpp"

namespace twistbench {
namespace {

using namespace fields;

Material named_material(const YamlNode& node, NamedFiles& files) {
  const std::string name = as_path(node);
  const std::string copy = node.path + ".yaml";
  fs::path file;
  try {
    file = files.copy_of(copy) ? *files.copy_of(copy) : find_material_file(name, files.folder);
  } catch (const InputError& error) {
    node.refuse(error.what());
  }
  files.used[copy] = file;
  Material material = load_material(file);
  // A run's copy is named after the key, which says nothing to a reader.
  if (material.name == node.path) material.name = fs::path(name).stem().string();
  return material;
}

// Reads the file that a key names, or a run's copy of it.
void read_named_file(const YamlNode& value, NamedFiles& files, const std::function<void(const fs::path&)>& read) {
  const fs::path named = as_path(value);
  const std::string copy = value.path + (named.has_extension() ? named.extension().string() : ".dat");
  try {
    read(files.used[copy] = files.copy_of(copy).value_or(files.folder / named));
  } catch (const InputError& error) {
    value.refuse(error.what());
  }
}

// A section of plain numbers that may also name a map.
void read_with_map(const YamlNode& node, std::string_view prefix, Cell& cell, PlateMap& map, NamedFiles& files) {
  const auto read_file_key = [&](const YamlNode& value) {
    read_named_file(value, files, [&](const fs::path& file) {
      map = load_plate_map(file, map.pixel_um, prefix == "relief." ? 1 : radians(1));
    });
  };
  std::vector<Field> table = parameter_fields(prefix, cell);
  table.insert(table.end(), {{"map", read_file_key}, {"map_pixel_um", number(map.pixel_um, {0.01, 1e6})}});
  read_map(node, table);
  if (map.values && map.pixel_um == 0)
    node.refuse("map needs map_pixel_um, the length on the plate of one of its pixels");
  if (!map.values && map.pixel_um != 0) node.refuse("map_pixel_um needs a map");
}

void read_surface(const YamlNode& node, Cell& cell, Surface& surface, NamedFiles& files) {
  read_with_map(node, node.key + ".", cell, surface.map, files);
  if (node.find("direction_deg") != nullptr && surface.period_um == 0) node.refuse("direction_deg needs period_um");
  if (const YamlNode* ring = node.find("first_ring_um"); ring != nullptr && std::abs(surface.first_ring_um) < 0.1)
    ring->expected("a radius of at least 0.1, of either sign; for no lens, leave the key out");
}

}  // namespace

void read_cell(const YamlNode& node, CellSpec& cell, NamedFiles& files) {
  Plate& plate = cell.plate;
  const auto read_material_key = [&](const YamlNode& value) {
    cell.material = value.is_map()
                        ? read_material(value, cell.material_given ? std::optional(cell.material) : std::nullopt)
                        : named_material(value, files);
    cell.material_given = true;
  };
  const auto read_departures = [&](const YamlNode& value) {
    read_named_file(value, files, [&](const fs::path& file) {
      plate.departures = std::make_shared<const DepartureMap>(load_departure_map(file));
    });
  };
  std::vector<Field> table = parameter_fields("", cell);
  table.insert(table.begin(), {"material", read_material_key});
  table.insert(
      table.end(),
      {{"front", [&](const YamlNode& value) { read_surface(value, cell, plate.front, files); }},
       {"back", [&](const YamlNode& value) { read_surface(value, cell, plate.back, files); }},
       {"relief", [&](const YamlNode& value) { read_with_map(value, "relief.", cell, plate.relief.map, files); }},
       {"departures", read_departures},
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
  cell.continuous_given = cell.continuous_given || node.find("continuous") != nullptr;
  // With these terms, the azimuth is stepped only if the slices are given.
  if (plate.has_scaled_pattern() && !cell.continuous_given) plate.continuous = !cell.slices_given;
  if (plate.twists.size() > 1 && std::ssize(plate.twists) != plate.slices) {
    node.refuse(fmt::format("twist_deg has {} values; expected one, or one for each of the {} slices",
                            plate.twists.size(), plate.slices));
  }
}

}  // namespace twistbench
