#pragma once

#include "analysis/nematic/material.hpp"
#include "src/experiment/yaml_node.hpp"

namespace twistbench {

// The built-in material of this name (in any letter case), or else the user's file, relative to `folder`.
fs::path find_material_file(const std::string& name, const fs::path& folder);

bool is_built_in_material(const std::string& name);

Material load_material(const fs::path& file);

// A map of constants. With a base, those that are left out keep its values.
Material read_material(const YamlNode& node, const std::optional<Material>& base = std::nullopt);

// One number as a scalar, and several as a list.
void write_numbers(const std::vector<double>& numbers, YamlNode& node);

// The inverse of read_material.
void write_material(const Material& material, YamlNode& node);

}  // namespace twistbench
