#pragma once

#include <map>
#include <string>

namespace twistbench {

using Placeholders = std::map<std::string, std::string>;

// Replaces each {name} that has a value. What is filled in is never looked at again.
inline std::string fill_placeholders(std::string text, const Placeholders& values) {
  for (std::size_t open = text.find('{'); open != std::string::npos; open = text.find('{', open)) {
    const std::size_t close = text.find('}', open);
    const auto value = close == std::string::npos ? values.end() : values.find(text.substr(open + 1, close - open - 1));
    if (value != values.end()) text.replace(open, close + 1 - open, value->second);
    open += value != values.end() ? value->second.size() : 1;
  }
  return text;
}

}  // namespace twistbench
