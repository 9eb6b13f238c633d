#include "src/experiment/yaml_edit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "analysis/errors.hpp"
#include "src/experiment/yaml_node.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using Keys = std::span<const std::string_view>;

class TextEditor {
 public:
  explicit TextEditor(std::string text) : text_(std::move(text)) {
    if (!text_.empty() && !text_.ends_with('\n')) text_ += '\n';
  }

  const std::string& text() const { return text_; }

  // `keys` lead on from `node`, which is a map or empty.
  void set(const YamlNode& node, Keys keys, const std::string& value) {
    if (const YamlNode* child = node.find(keys.front())) {
      if (keys.size() > 1 && child->is_map()) {
        set(*child, keys.subspan(1), value);
      } else {
        replace_value(*child, in_braces(keys.subspan(1), value));
      }
    } else if (is_in_brackets(node)) {
      const std::string entry = fmt::format("{}: {}", keys.front(), in_braces(keys.subspan(1), value));
      if (node.children.empty()) {
        text_.insert(node.offset + 1, entry);
      } else {
        text_.insert(end_of(node.children.back()), ", " + entry);
      }
    } else {
      append_lines(node, keys, value);
    }
  }

 private:
  static std::string in_braces(Keys keys, const std::string& value) {
    return keys.empty() ? value : fmt::format("{{{}: {}}}", keys.front(), in_braces(keys.subspan(1), value));
  }

  bool is_in_brackets(const YamlNode& node) const {
    return (node.is_map() || node.is_list()) && (text_[node.offset] == '{' || text_[node.offset] == '[');
  }

  std::size_t find(const char* letters, std::size_t from) const {
    return std::min(text_.find_first_of(letters, from), text_.size() - 1);
  }

  std::size_t past_colon(const YamlNode& node) const { return find(":", node.key_offset + node.key.size()) + 1; }

  std::size_t end_of(const YamlNode& node) const {
    if (node.kind == YamlNode::Kind::kEmpty) return past_colon(node);
    if (node.is_scalar()) return end_of_scalar(node);
    std::size_t at = node.children.empty() ? node.offset : end_of(node.children.back());
    if (!is_in_brackets(node)) return at;
    while (text_[at = find("]}#", at)] == '#') at = find("\n", at);
    return at + 1;
  }

  std::size_t end_of_scalar(const YamlNode& node) const {
    const char quote = text_[node.offset];
    if (quote != '"' && quote != '\'') return std::min(node.offset + node.text.size(), text_.size());
    std::size_t at = node.offset + 1;
    for (; at + 1 < text_.size(); ++at) {
      const bool is_escape = quote == '"' ? text_[at] == '\\' : text_[at] == quote && text_[at + 1] == quote;
      if (!is_escape && text_[at] == quote) break;
      at += is_escape ? 1 : 0;
    }
    return at + 1;
  }

  void replace_value(const YamlNode& node, const std::string& value) {
    const std::size_t start = past_colon(node);
    text_.replace(start, end_of(node) - start, " " + value);
  }

  // Before the first line after the map's last key that is indented no deeper, and above any comment on that line.
  void append_lines(const YamlNode& map, Keys keys, const std::string& value) {
    const auto column_of = [&](std::size_t at) { return at - (text_.rfind('\n', at) + 1); };
    const std::size_t indent = map.children.empty() ? 0 : column_of(map.children.front().key_offset);
    std::size_t end = map.children.empty() ? text_.size() : find("\n", end_of(map.children.back())) + 1;
    for (std::size_t line = end; line < text_.size(); line = find("\n", line) + 1) {
      const std::size_t first = std::min(text_.find_first_not_of(' ', line), text_.size() - 1);
      if (text_[first] == '\n') continue;
      if (first - line <= indent) break;
      end = find("\n", line) + 1;
    }
    std::string lines;
    for (std::size_t depth = 0; depth < keys.size(); ++depth)
      lines +=
          fmt::format("{:{}}{}:{}\n", "", indent + 2 * depth, keys[depth], depth + 1 == keys.size() ? " " + value : "");
    text_.insert(end, lines);
  }

  std::string text_;
};

}  // namespace

std::string with_key_set(std::string bytes, std::string_view dotted_key, const std::string& value) {
  TextEditor editor(yaml_text(std::move(bytes)));
  YamlNode tree = parse_yaml(editor.text(), "");
  editor.set(tree, split(dotted_key, '.'), value);

  YamlNode& target = tree.ensure(dotted_key);
  YamlNode wanted = parse_yaml(value, "");
  wanted.key = target.key;
  target = std::move(wanted);
  std::string afresh = emit_yaml(tree);
  // The edit counts only if it means just that.
  try {
    return emit_yaml(parse_yaml(editor.text(), "")) == afresh ? editor.text() : afresh;
  } catch (const InputError&) {
    return afresh;
  }
}

}  // namespace twistbench
