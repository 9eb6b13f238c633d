#pragma once

#include "src/import/name_reading.hpp"

namespace twistbench {

// A pattern of paths with {vpp}, {vrms}, {input}, {state}, {index} and *, blind to letter case and accents.
class NamePattern {
 public:
  // Throws InputError for an unknown or contradictory placeholder.
  explicit NamePattern(std::string_view pattern, const std::map<std::string, std::string>& states = {});

  std::optional<NameReading> match(const std::string& path) const;

 private:
  enum class Kind { kLiteral, kStar, kVpp, kVrms, kInput, kState, kIndex };
  struct Part {
    Kind kind;
    std::string text{};
  };
  class Matcher;

  std::vector<Part> parts_;
  std::vector<StateWord> states_;
  std::vector<StateWord> inputs_;
};

}  // namespace twistbench
