#include "src/experiment/yaml_node.hpp"

#include <fmt/core.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <optional>
#include <regex>
#include <sstream>

#include "analysis/errors.hpp"
#include "src/limits.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using Kind = YamlNode::Kind;

// Builds the tree from the parser's events, which unlike yaml-cpp's own tree lets the limits act while it grows.
class TreeBuilder : public YAML::EventHandler {
 public:
  explicit TreeBuilder(const std::string& file_name) : file_(std::make_shared<const std::string>(file_name)) {
    root_.file = file_;
  }

  YamlNode take_root() { return std::move(root_); }

  // NOLINTBEGIN(readability-identifier-naming): yaml-cpp's names
  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override { finish(start(Kind::kEmpty, mark), anchor); }
  void OnScalar(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                const std::string& value) override {
    YamlNode node = start(Kind::kScalar, mark);
    node.text = value;
    finish(std::move(node), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto target = anchors_.find(anchor);
    if (target == anchors_.end()) refuse(mark.line + 1, "an alias may not stand inside its own anchor");
    count(target->second, open_.size(), mark.line + 1);
    finish(target->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({start(Kind::kList, mark), anchor, {}, {}});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({start(Kind::kMap, mark), anchor, {}, {}});
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }
  // NOLINTEND(readability-identifier-naming)

 private:
  struct OpenNode {
    YamlNode node;
    YAML::anchor_t anchor;
    std::optional<YamlNode> key;
    std::map<std::string, int> key_lines;
  };

  [[noreturn]] void refuse(int line, std::string_view reason) const {
    throw InputError(fmt::format("{}:{}: {}", *file_, line, reason));
  }

  void count(const YamlNode& node, std::size_t depth, int line) {
    nodes_ += 1 + (node.text.size() + node.key.size()) / 256;
    if (nodes_ > kMaxYamlNodes) refuse(line, fmt::format("over the limit of {} values", kMaxYamlNodes));
    if (depth > kMaxYamlDepth) refuse(line, fmt::format("nested deeper than the limit of {} levels", kMaxYamlDepth));
    for (const YamlNode& child : node.children) count(child, depth + 1, line);
  }

  YamlNode start(Kind kind, const YAML::Mark& mark) {
    YamlNode node;
    node.kind = kind;
    node.line = mark.line + 1;
    node.offset = mark.pos;
    node.file = file_;
    count(node, open_.size(), node.line);
    return node;
  }

  void close() {
    OpenNode done = std::move(open_.back());
    open_.pop_back();
    finish(std::move(done.node), done.anchor);
  }

  void finish(YamlNode node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_[anchor] = node;
    if (open_.empty()) {
      if (node.kind == Kind::kEmpty) return;
      if (root_.kind != Kind::kEmpty) refuse(node.line, "a second document starts here; expected only one");
      root_ = std::move(node);
      return;
    }
    OpenNode& parent = open_.back();
    if (parent.node.is_map() && !parent.key) {
      if (!node.is_scalar() || node.text.size() > 200) {
        refuse(node.line, "expected a key; a value that starts with { or [ needs quotes");
      }
      const auto [first, is_new] = parent.key_lines.emplace(node.text, node.line);
      if (!is_new)
        refuse(node.line, fmt::format("the key {} is repeated; it is already on line {}", node.text, first->second));
      parent.key = std::move(node);
      return;
    }
    if (parent.key) {
      node.key = parent.key->text;
      node.line = parent.key->line;
      node.key_offset = parent.key->offset;
      parent.key.reset();
    }
    parent.node.children.push_back(std::move(node));
  }

  std::shared_ptr<const std::string> file_;
  YamlNode root_;
  std::vector<OpenNode> open_;
  std::map<YAML::anchor_t, YamlNode> anchors_;
  std::size_t nodes_ = 0;
};

void assign_paths(YamlNode& node) {
  for (std::size_t i = 0; i < node.children.size(); ++i) {
    YamlNode& child = node.children[i];
    child.path =
        node.is_list() ? fmt::format("{}[{}]", node.path, i) : node.path + (node.path.empty() ? "" : ".") + child.key;
    assign_paths(child);
  }
}

// In double quotes YAML takes a backslash as an escape, so "darks\new.tif" would hold a line feed. Only the escapes of
// letters beyond ASCII are kept in a path. The text keeps its length.
void straighten_quoted_paths(std::string& text) {
  static const std::regex path_key(R"x(\b(pattern|dark|file|material|map|calibration)"? *: *$)x");
  static const std::regex letter(R"(^(x[A-F][0-9A-F]|u[0-9a-fA-F]{4}))");
  for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 1)) {
    constexpr std::size_t kLongestPath = 1000;
    const std::size_t from = at - std::min(at, kLongestPath);
    const std::size_t quote = std::string_view(text).substr(from, at - from).find_last_of("\"\n");
    if (quote == std::string::npos || text[from + quote] != '"') continue;
    const std::size_t key = from + quote - std::min<std::size_t>(from + quote, 24);
    if (!std::regex_search(text.substr(key, from + quote - key), path_key)) continue;
    if (text[at + 1] == '\\') {
      ++at;
    } else if (!std::regex_search(text.substr(at + 1, 5), letter)) {
      text[at] = '/';
    }
  }
}

// A web page or a word processor puts no-break spaces where YAML needs plain ones. Within a word or within quotes, one
// may be part of a file's name, and stays.
std::string with_plain_spaces(const std::string& text) {
  constexpr std::string_view kNoBreak = "\u00A0";
  constexpr std::string_view kSyntax = " \n:,-#[]{}";
  std::string plain;
  char quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool follows_syntax = plain.empty() || kSyntax.find(plain.back()) != std::string_view::npos;
    if (text[at] == '\n' || text[at] == quote) {
      quote = 0;
    } else if (quote == 0 && follows_syntax && (text[at] == '"' || text[at] == '\'')) {
      quote = text[at];
    } else if (quote == 0 && std::string_view(text).substr(at).starts_with(kNoBreak)) {
      const std::string_view rest = std::string_view(text).substr(at + kNoBreak.size());
      if (follows_syntax || rest.empty() || rest.starts_with(kNoBreak) ||
          kSyntax.find(rest[0]) != std::string_view::npos) {
        plain += ' ';
        at += kNoBreak.size() - 1;
        continue;
      }
    }
    plain += text[at];
  }
  return plain;
}

void emit(YAML::Emitter& out, const YamlNode& node, int depth) {
  if (node.is_scalar()) {
    out << node.text;
  } else if (node.kind == Kind::kEmpty) {
    out << YAML::Null;
  } else {
    if (depth >= 2) out << YAML::Flow;
    out << (node.is_map() ? YAML::BeginMap : YAML::BeginSeq);
    for (const YamlNode& child : node.children) {
      if (node.is_map()) out << YAML::Key << child.key << YAML::Value;
      emit(out, child, depth + 1);
    }
    out << (node.is_map() ? YAML::EndMap : YAML::EndSeq);
  }
}

}  // namespace

const YamlNode* YamlNode::find(std::string_view child_key) const {
  const auto found = std::ranges::find(children, child_key, &YamlNode::key);
  return found == children.end() ? nullptr : &*found;
}

YamlNode& YamlNode::ensure(std::string_view dotted_path) {
  YamlNode* node = this;
  for (const std::string_view name : split(dotted_path, '.')) {
    node->kind = Kind::kMap;
    const auto found = std::ranges::find(node->children, name, &YamlNode::key);
    node = found != node->children.end() ? &*found : &node->children.emplace_back();
    node->key = name;
    node->file = file;
  }
  return *node;
}

void YamlNode::set_scalar(std::string value) {
  kind = Kind::kScalar;
  text = std::move(value);
  children.clear();
}

void YamlNode::refuse(std::string_view reason) const {
  throw InputError(
      fmt::format("{}:{}: {}{}{}", file ? *file : "", std::max(line, 1), path, path.empty() ? "" : ": ", reason));
}

void YamlNode::expected(std::string_view what) const {
  std::string found = "nothing";
  if (is_scalar()) found = fmt::format("'{}'", text.substr(0, 60));
  if (is_list()) found = fmt::format("a list of {}", children.size());
  if (is_map()) found = "a map";
  refuse(fmt::format("expected {}, found {}", what, found));
}

std::string yaml_text(std::string bytes) {
  std::string text = decode_text(std::move(bytes));
  remove_markdown_fence(text);
  return with_plain_spaces(text);
}

YamlNode parse_yaml(std::string bytes, const std::string& file_name) {
  std::string text = yaml_text(std::move(bytes));
  straighten_quoted_paths(text);
  if (text.find('\0') != std::string::npos) throw InputError(file_name + ": expected YAML text, found binary data");
  std::istringstream stream(text);
  TreeBuilder builder(file_name);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    const bool has_tabs = text.find("\n\t") != std::string::npos;
    throw InputError(fmt::format("{}:{}: not valid YAML: {}{}", file_name, error.mark.line + 1, error.msg,
                                 has_tabs ? "; replace its tabs by spaces" : ""));
  }
  YamlNode root = builder.take_root();
  assign_paths(root);
  return root;
}

YamlNode load_yaml(const fs::path& file) { return parse_yaml(read_file(file, kMaxYamlBytes), file.string()); }

std::string emit_yaml(const YamlNode& root) {
  YAML::Emitter out;
  emit(out, root, 0);
  return std::string(out.c_str()) + "\n";
}

}  // namespace twistbench
