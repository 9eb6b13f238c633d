#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>

// For .cpp files only: the library is heavy.
namespace twistbench {

using Json = nlohmann::ordered_json;

template <class Value>
Json or_null(const std::optional<Value>& value) {
  return value ? Json(*value) : Json();
}

// File names and instrument replies need not be valid UTF-8. NaN becomes null.
inline std::string dump_json(const Json& json, int indent = 2) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace twistbench
