#pragma once

#include "analysis/optics/prediction.hpp"
#include "src/experiment/yaml_node.hpp"

namespace twistbench {

// The `cell` section. An analysis of measurements alone needs none of it.
struct CellSpec : Cell {
  bool material_given = false;
  bool slices_given = false;
  bool find_rotation = false;
  bool continuous_given = false;

  bool is_complete() const { return material_given && thickness_um > 0; }
  // The whole beam behind a patterned plate has no single prediction.
  bool slices_unknown() const {
    return !slices_given && !plate.continuous && (plate.front.q != 0 || plate.back.q != 0);
  }
};

// Where a material or a map that is named by its file is looked for.
struct NamedFiles {
  fs::path folder;
  // A run keeps its own copy of each, named after the key, so that it opens anywhere and for ever.
  bool prefer_copies = false;
  std::map<std::string, fs::path> used{};  // the copy's name to the file that was read

  // A run's copy of the file that this key names, if there is one to be used.
  std::optional<fs::path> copy_of(const std::string& name) const {
    return prefer_copies && fs::exists(folder / name) ? std::optional(folder / name) : std::nullopt;
  }
};

// Keys that are present replace what `cell` holds.
void read_cell(const YamlNode& node, CellSpec& cell, NamedFiles& files);

}  // namespace twistbench
