#include "src/experiment/dialects.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "src/experiment/fields.hpp"
#include "src/platform/installation.hpp"

namespace twistbench {
namespace {

using namespace fields;

// One command is one line, so nothing in a dialect can smuggle in another.
void require_plain_text(const YamlNode& node) {
  if (!std::ranges::all_of(node.text, [](char c) { return c >= ' ' && c <= '~'; })) {
    node.expected("one line of plain ASCII");
  }
  for (const YamlNode& child : node.children) require_plain_text(child);
}

void require_known_placeholders(const YamlNode& node, const ScpiDialect& dialect) {
  for (auto open = node.text.find('{'); open != std::string::npos; open = node.text.find('{', open + 1)) {
    const std::string name = node.text.substr(open + 1, node.text.find('}', open) - open - 1);
    if (name != "value" &&
        !std::ranges::all_of(dialect.channels, [&](const auto& channel) { return channel.contains(name); })) {
      node.refuse(fmt::format("{{{}}} is not defined for every channel", name));
    }
  }
  for (const YamlNode& child : node.children) require_known_placeholders(child, dialect);
}

template <class Target>
Reader setting(Target& target) {
  return [&target](const YamlNode& node) {
    ScpiSetting read;
    read_map(node, {{"set", text(read.set)},
                    {"query", text(read.query)},
                    {"after", text(read.after)},
                    {"doubtful_on", texts(read.doubtful_on)},
                    {"absent_on", texts(read.absent_on)}});
    require_keys(node, {"set", "query"});
    if (read.set.find("{value}") == std::string::npos) node.find("set")->expected("a command with {value} in it");
    target = read;
  };
}

void read_modes(const YamlNode& node, ScpiDialect& dialect) {
  for (const YamlNode* item : as_items(node)) {
    ScpiMode& mode = dialect.modes.emplace_back();
    read_map(*item, {{"name", text(mode.name)},
                     {"off", text(mode.off)},
                     {"query", text(mode.query)},
                     {"after", text(mode.after)},
                     {"off_reply", text(mode.off_reply)},
                     {"ties_channels", flag(mode.ties_channels)},
                     {"needs_sine", flag(mode.needs_sine)}});
    require_keys(*item, {"name", "off"});
    if (mode.query.empty()) mode.query = mode.off.substr(0, mode.off.find(' ')) + "?";
  }
}

void read_pauses(const YamlNode& node, ScpiDialect& dialect) {
  for (const YamlNode* item : as_items(node)) {
    ScpiPause& pause = dialect.pauses.emplace_back();
    read_map(*item, {{"identities", texts(pause.identities)},
                     {"pause_s", number(pause.seconds, {0, 10})},
                     {"before_read_s", number(pause.before_read_s, {0, 10})}});
    require_keys(*item, {"identities", "pause_s"});
  }
}

void read_channels(const YamlNode& node, ScpiDialect& dialect) {
  dialect.channels.clear();
  for (const YamlNode* item : as_items(node)) {
    if (!item->is_map()) item->expected("a map from placeholders to their text");
    auto& channel = dialect.channels.emplace_back();
    for (const YamlNode& placeholder : item->children) channel[placeholder.key] = placeholder.text;
  }
}

void read_highest_vpp(const YamlNode& node, ScpiDialect& dialect) {
  std::vector<double> values;
  for (const YamlNode* item : as_items(node)) values.push_back(as_number(*item, {0.1, 1000}));
  dialect.range.highest_vpp = values.front();
  if (values.size() == 1) return;
  if (values.size() != dialect.channels.size()) node.expected("one number, or one for each channel");
  dialect.highest_vpp_of_channels = std::move(values);
}

}  // namespace

ScpiDialect load_dialect(const fs::path& file) {
  const YamlNode root = load_yaml(file);
  require_plain_text(root);
  ScpiDialect dialect;
  dialect.name = file.stem().string();
  dialect.channels = {{}};
  dialect.words = {{"on", "ON"}, {"off", "OFF"}, {"high_z", "INF"}, {"vpp", "VPP"}, {"sine", "SIN"}, {"square", "SQU"}};
  std::vector<Field> words;
  words.reserve(dialect.words.size());
  for (auto& [name, word] : dialect.words) words.push_back({name, text(word)});
  read_map(root, {{"identities", texts(dialect.identities)},
                  {"channels", [&](const YamlNode& node) { read_channels(node, dialect); }},
                  {"lowest_vpp", number(dialect.range.lowest_vpp, {1e-4, 10})},
                  {"highest_vpp", [&](const YamlNode& node) { read_highest_vpp(node, dialect); }},
                  {"amplitude_digits", integer(dialect.range.digits, {2, 10})},
                  {"tcp_port",
                   [&](const YamlNode& node) {
                     for (const YamlNode* port : as_items(node))
                       dialect.tcp_ports.push_back(static_cast<int>(as_integer(*port, {1, 65535})));
                   }},
                  {"serial", section({{"baud", integer(dialect.serial.baud, {50, 4e6})},
                                      {"stop_bits", integer(dialect.serial.stop_bits, {1, 2})},
                                      {"rts_cts", flag(dialect.serial.rts_cts)},
                                      {"greeting", texts(dialect.serial_greeting)}})},
                  {"clear_errors", text(dialect.clear_errors)},
                  {"error_query", text(dialect.error_query)},
                  {"doubtful_error_query", text(dialect.doubtful_error_query)},
                  {"pauses", [&](const YamlNode& node) { read_pauses(node, dialect); }},
                  {"modes", [&](const YamlNode& node) { read_modes(node, dialect); }},
                  {"reset", text(dialect.reset)},
                  {"reply_style", texts(dialect.reply_style)},
                  {"plain_signal", texts(dialect.plain_signal)},
                  {"leave_dc", text(dialect.leave_dc)},
                  {"duty", setting(dialect.duty)},
                  {"output", setting(dialect.output)},
                  {"load", setting(dialect.load)},
                  {"unit", setting(dialect.unit)},
                  {"shape", setting(dialect.shape)},
                  {"frequency", setting(dialect.frequency)},
                  {"amplitude", setting(dialect.amplitude)},
                  {"offset", setting(dialect.offset)},
                  {"words", section(words)}});
  require_keys(root, {"identities", "lowest_vpp", "highest_vpp", "load", "shape", "frequency", "amplitude", "offset"});
  require_known_placeholders(root, dialect);
  dialect.range.has_output_switch = dialect.output.has_value();
  return dialect;
}

std::vector<ScpiDialect> load_dialects(const fs::path& experiment_folder) {
  std::vector<ScpiDialect> dialects;
  for (const fs::path& folder : {experiment_folder / "dialects", data_folder() / "dialects"}) {
    if (!fs::is_directory(folder)) continue;
    const std::set<fs::path> files{fs::directory_iterator(folder), fs::directory_iterator()};
    for (const fs::path& file : files) {
      const bool shadowed = std::ranges::count(dialects, file.stem().string(), &ScpiDialect::name) > 0;
      if (file.extension() == ".yaml" && !shadowed) dialects.push_back(load_dialect(file));
    }
  }
  return dialects;
}

}  // namespace twistbench
