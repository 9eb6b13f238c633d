#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "src/platform/files.hpp"

namespace twistbench {

// A YAML value that knows where it stands, so that every complaint can name the file, the line and the key.
struct YamlNode {
  enum class Kind { kEmpty, kScalar, kList, kMap };

  Kind kind = Kind::kEmpty;
  std::string key;   // in its parent, if that is a map
  std::string text;  // of a scalar
  std::vector<YamlNode> children;
  std::string path;  // such as cell.front.q
  int line = 0;
  int offset = 0;      // of its first character in the text
  int key_offset = 0;  // likewise of its key
  std::shared_ptr<const std::string> file;

  bool is_scalar() const { return kind == Kind::kScalar; }
  bool is_list() const { return kind == Kind::kList; }
  bool is_map() const { return kind == Kind::kMap; }
  bool is(std::string_view word) const { return is_scalar() && text == word; }

  const YamlNode* find(std::string_view child_key) const;
  // The node at a dotted path, with any missing maps created on the way.
  YamlNode& ensure(std::string_view dotted_path);
  void set_scalar(std::string value);

  // Both throw InputError.
  [[noreturn]] void refuse(std::string_view reason) const;
  [[noreturn]] void expected(std::string_view what) const;
};

// A file's bytes as the plain text that is parsed, and that the nodes' offsets count in.
std::string yaml_text(std::string bytes);

// Refuses repeated keys, several documents, and anything past the limits of size and nesting.
YamlNode parse_yaml(std::string bytes, const std::string& file_name);
YamlNode load_yaml(const fs::path& file);
std::string emit_yaml(const YamlNode& root);

}  // namespace twistbench
