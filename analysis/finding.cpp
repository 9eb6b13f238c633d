#include "analysis/finding.hpp"

#include <fmt/args.h>
#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace twistbench {
namespace {

std::string some_of(const std::vector<std::string>& items, std::size_t shown, std::string_view open,
                    std::string_view close) {
  std::string text;
  for (std::size_t i = 0; i < std::min(shown, items.size()); ++i)
    text += fmt::format("{}{}{}{}", i > 0 ? ", " : "", open, items[i], close);
  return items.size() > shown ? fmt::format("{} and {} more", text, items.size() - shown) : text;
}

}  // namespace

Finding Finding::note(std::string code, Values values) { return {Severity::kNote, std::move(code), std::move(values)}; }

Finding Finding::warning(std::string code, Values values, std::vector<Finding> parts) {
  return {Severity::kWarning, std::move(code), std::move(values), std::move(parts)};
}

Finding Finding::problem(std::string code, Values values) {
  return {Severity::kProblem, std::move(code), std::move(values)};
}

bool Finding::operator<(const Finding& other) const {
  return std::tie(code, values) < std::tie(other.code, other.values);
}

std::string fill_in(std::string_view text, const Finding::Values& values, std::size_t items_shown) {
  std::string format(text);
  for (std::size_t open = format.find("[["); open != std::string::npos; open = format.find("[[")) {
    const std::size_t close = format.find("]]", open);
    const std::size_t name = format.find('{', open) + 1;
    const bool is_given = values.contains(format.substr(name, format.find_first_of(":}", name) - name));
    format.replace(open, close + 2 - open, is_given ? format.substr(open + 2, close - open - 2) : "");
  }
  fmt::dynamic_format_arg_store<fmt::format_context> arguments;
  for (const auto& [name, value] : values) {
    if (const auto* number = std::get_if<double>(&value)) arguments.push_back(fmt::arg(name.c_str(), *number));
    if (const auto* words = std::get_if<std::string>(&value)) arguments.push_back(fmt::arg(name.c_str(), *words));
    if (const auto* items = std::get_if<std::vector<std::string>>(&value)) {
      arguments.push_back(fmt::arg(name.c_str(), some_of(*items, items_shown, "", "")));
      arguments.push_back(fmt::arg((name + "_bracketed").c_str(), some_of(*items, items_shown, "(", ")")));
    }
  }
  return fmt::vformat(format, arguments);
}

}  // namespace twistbench
