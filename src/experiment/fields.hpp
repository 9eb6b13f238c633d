#pragma once

#include <array>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "analysis/units.hpp"
#include "src/experiment/yaml_node.hpp"

// A section of a YAML file is declared as a table of its keys, each with the reader that checks and stores it.
namespace twistbench::fields {

using Reader = std::function<void(const YamlNode&)>;

struct Field {
  std::string_view key;
  Reader read;
};

// Runs the readers of the keys that are present, in the table's order. An unknown key is an error.
void read_map(const YamlNode& node, const std::vector<Field>& table);
void require_keys(const YamlNode& node, std::initializer_list<std::string_view> keys);

struct Range {
  double low;
  double high;
};
inline constexpr Range kAnyAngleDeg{-720, 720};
inline constexpr Range kChance{0, 1};
inline constexpr Range kPixelUm{0.01, 1e5};

// A unit may follow a number, if it measures what the key does.
double as_number(const YamlNode& node, Range range);
// Whether it is meant as a number, even if it is refused as one.
bool is_numeric(const YamlNode& node);
// With either kind of slash between its folders.
std::string as_path(const YamlNode& node);
long long as_integer(const YamlNode& node, Range range);
bool as_flag(const YamlNode& node);
std::string as_text(const YamlNode& node);
std::array<double, 2> as_pair(const YamlNode& node, Range range, std::string_view meaning);
// The items of a list that is not empty; a single value counts as a list of one.
std::vector<const YamlNode*> as_items(const YamlNode& node);
std::vector<double> as_angles(const YamlNode& node, Range range_deg = kAnyAngleDeg);
std::size_t index_of_word(const YamlNode& node, const std::vector<std::string>& words);

template <class Target>
Reader number(Target& target, Range range) {
  return [&target, range](const YamlNode& node) { target = as_number(node, range); };
}

// Written in degrees, stored in radians.
template <class Target>
Reader angle(Target& target, Range range_deg = kAnyAngleDeg) {
  return [&target, range_deg](const YamlNode& node) { target = radians(as_number(node, range_deg)); };
}

template <class Target>
Reader integer(Target& target, Range range) {
  return [&target, range](const YamlNode& node) { target = as_integer(node, range); };
}

template <class Value, class Target>
Reader choice(Target& target, std::vector<std::string> words, std::vector<Value> values) {
  return [&target, words = std::move(words), values = std::move(values)](const YamlNode& node) {
    target = values[index_of_word(node, words)];
  };
}

Reader number_or_auto(std::optional<double>& target, Range range, double unit = 1);
Reader flag(bool& target);
Reader text(std::string& target);
Reader texts(std::vector<std::string>& target);
Reader section(std::vector<Field> table);

}  // namespace twistbench::fields
