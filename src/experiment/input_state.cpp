#include "src/experiment/input_state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "src/experiment/fields.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// The tolerance admits typed values such as 0.707.
std::optional<InputState> from_vector(const Stokes& vector) {
  if (std::abs(length(vector) - 1) > 0.01) return std::nullopt;
  for (const std::string_view name : kStateNames) {
    if (named_state(name) == vector) return InputState{std::string(name), vector};
  }
  return InputState{fmt::format("({:.8g} {:.8g} {:.8g})", vector[0], vector[1], vector[2]), unit(vector)};
}

}  // namespace

std::optional<InputState> parse_input_state(std::string_view label) {
  for (const std::string_view name : kStateNames) {
    if (fold(name) == fold(label)) return InputState{std::string(name), *named_state(name)};
  }
  if (!label.starts_with('(') || !label.ends_with(')')) return std::nullopt;
  const std::vector<std::string_view> parts = split(label.substr(1, label.size() - 2), ' ');
  Stokes vector{};
  if (parts.size() != vector.size()) return std::nullopt;
  std::ranges::transform(parts, vector.begin(), [](std::string_view part) { return parse_number(part).value_or(2); });
  return from_vector(vector);
}

InputState with_s3_flipped(const InputState& input) {
  return input.vector[2] == 0 ? input : from_vector({input.vector[0], input.vector[1], -input.vector[2]}).value();
}

InputState read_input(const YamlNode& node) {
  std::optional<InputState> input = parse_input_state(node.text);
  const std::size_t size = node.children.size();
  if (node.is_list() && (size == 3 || (size == 4 && parse_number(node.children[0].text) == 1))) {
    Stokes vector{};
    for (std::size_t i = 0; i < 3; ++i) vector[i] = fields::as_number(node.children[size - 3 + i], {-1.01, 1.01});
    input = from_vector(vector);
  }
  if (!input) node.expected("H, V, D, A, R, L, or a Stokes vector [s1, s2, s3] of length 1");
  return *input;
}

std::vector<InputState> read_inputs(const YamlNode& node) {
  const std::vector<const YamlNode*> items = fields::as_items(node);
  if (parse_number(items[0]->text)) return {read_input(node)};
  std::vector<InputState> inputs;
  for (const YamlNode* item : items) {
    const InputState input = read_input(*item);
    if (std::ranges::count(inputs, input.label, &InputState::label) > 0) item->refuse("this input is listed twice");
    inputs.push_back(input);
  }
  return inputs;
}

}  // namespace twistbench
