#pragma once

#include "analysis/optics/prediction.hpp"
#include "src/experiment/yaml_node.hpp"

namespace twistbench {

// The `cell` section. An analysis of measurements alone needs none of it.
struct CellSpec {
  std::optional<Material> material;
  std::optional<double> thickness_um;
  double pretilt = 0;
  double voltage_gain = 1;
  Plate plate;
  bool slices_given = false;
  bool find_rotation = false;
};

// Where a `material` that names a file is looked for.
struct MaterialSource {
  fs::path folder;
  // A run keeps its own copy of each material, named after the key, so that it opens anywhere and for ever.
  bool prefer_copies = false;
  std::map<std::string, fs::path> used{};  // the copy's name to the file that was read
};

// Keys that are present replace what `cell` holds.
void read_cell(const YamlNode& node, CellSpec& cell, MaterialSource& materials);

}  // namespace twistbench
