#include "src/experiment/fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "src/experiment/units.hpp"
#include "src/text/text.hpp"

namespace twistbench::fields {

void read_map(const YamlNode& node, const std::vector<Field>& table) {
  if (node.kind == YamlNode::Kind::kEmpty) return;
  std::vector<std::string> keys;
  keys.reserve(table.size());
  for (const Field& field : table) keys.emplace_back(field.key);
  if (!node.is_map()) node.expected("keys with values, from: " + join(keys));
  for (const YamlNode& child : node.children) {
    if (std::ranges::find(keys, child.key) == keys.end()) child.refuse("unknown key; expected one of: " + join(keys));
  }
  for (const Field& field : table) {
    if (const YamlNode* child = node.find(field.key)) field.read(*child);
  }
}

void require_keys(const YamlNode& node, std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (node.find(key) == nullptr) node.refuse(fmt::format("the key {} is missing", key));
  }
}

bool is_numeric(const YamlNode& node) { return node.is_scalar() && number_for_key(node.text, node.path, true); }

std::string as_path(const YamlNode& node) {
  std::string path = as_text(node);
  std::ranges::replace(path, '\\', '/');
  return path;
}

double as_number(const YamlNode& node, Range range) {
  const std::optional<double> value = node.is_scalar() ? number_for_key(node.text, node.path) : std::nullopt;
  if (!value || *value < range.low || *value > range.high) {
    const bool has_comma = !value && is_numeric(node);
    node.expected(
        fmt::format("a number from {} to {}{}", range.low, range.high, has_comma ? ", with a decimal point" : ""));
  }
  return *value + 0.0;  // no negative zero
}

long long as_integer(const YamlNode& node, Range range) {
  const std::optional<double> value = node.is_scalar() ? number_for_key(node.text, node.path) : std::nullopt;
  if (!value || *value < range.low || *value > range.high || *value != std::floor(*value)) {
    node.expected(fmt::format("a whole number from {} to {}", range.low, range.high));
  }
  return static_cast<long long>(*value);
}

bool as_flag(const YamlNode& node) {
  const std::string word = fold(node.text);
  if (word == "true" || word == "yes" || word == "on") return true;
  if (word == "false" || word == "no" || word == "off") return false;
  node.expected("true or false");
}

std::string as_text(const YamlNode& node) {
  if (!node.is_scalar() || node.text.empty() || node.text.find('\0') != std::string::npos) {
    node.expected("text (in quotes, if it starts with { or [)");
  }
  return node.text;
}

std::array<double, 2> as_pair(const YamlNode& node, Range range, std::string_view meaning) {
  if (!node.is_list() || node.children.size() != 2) node.expected(meaning);
  return {as_number(node.children[0], range), as_number(node.children[1], range)};
}

std::vector<const YamlNode*> as_items(const YamlNode& node) {
  if (node.is_scalar()) return {&node};
  if (!node.is_list() || node.children.empty()) node.expected("one value or a list of values");
  std::vector<const YamlNode*> items;
  items.reserve(node.children.size());
  for (const YamlNode& child : node.children) items.push_back(&child);
  return items;
}

std::vector<double> as_angles(const YamlNode& node, Range range_deg) {
  std::vector<double> angles;
  for (const YamlNode* item : as_items(node)) angles.push_back(radians(as_number(*item, range_deg)));
  return angles;
}

std::size_t index_of_word(const YamlNode& node, const std::vector<std::string>& words) {
  const auto found = std::ranges::find(words, fold(node.text), fold);
  if (found == words.end()) node.expected("one of: " + join(words));
  return found - words.begin();
}

Reader number_or_auto(std::optional<double>& target, Range range, double unit) {
  return [&target, range, unit](const YamlNode& node) {
    if (!node.is("auto") && !is_numeric(node)) node.expected("auto or a number");
    target = node.is("auto") ? std::nullopt : std::optional(as_number(node, range) * unit);
  };
}

Reader flag(bool& target) {
  return [&target](const YamlNode& node) { target = as_flag(node); };
}

Reader text(std::string& target) {
  return [&target](const YamlNode& node) { target = as_text(node); };
}

Reader texts(std::vector<std::string>& target) {
  return [&target](const YamlNode& node) {
    if (!node.is_list()) node.expected("a list, such as [first, second]");
    target.clear();
    for (const YamlNode& item : node.children) target.push_back(as_text(item));
  };
}

Reader section(std::vector<Field> table) {
  return [table = std::move(table)](const YamlNode& node) { read_map(node, table); };
}

}  // namespace twistbench::fields
