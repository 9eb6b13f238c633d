#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/pipeline/frame_source.hpp"
#include "src/experiment/yaml_node.hpp"

namespace twistbench {

// From a label, in either letter case.
std::optional<InputState> parse_input_state(std::string_view label);

// A state's name, or a unit vector [s1, s2, s3] with or without S0 = 1 in front.
InputState read_input(const YamlNode& node);
std::vector<InputState> read_inputs(const YamlNode& node);

// R for L, and the reverse.
InputState with_s3_flipped(const InputState& input);

}  // namespace twistbench
