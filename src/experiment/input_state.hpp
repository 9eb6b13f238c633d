#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/optics/polarization.hpp"
#include "src/experiment/yaml_node.hpp"

namespace twistbench {

// The polarization that enters the sample.
struct InputState {
  std::string label;  // H, V, D, A, R, L, or for any other vector its parts, as in (0.6 0.8 0)
  Stokes vector{};

  // From a label, in either letter case.
  static std::optional<InputState> parse(std::string_view label);
};

// A state's name, or a unit vector [s1, s2, s3] with or without S0 = 1 in front.
InputState read_input(const YamlNode& node);
std::vector<InputState> read_inputs(const YamlNode& node);

}  // namespace twistbench
