#pragma once

#include <string>

#include "analysis/errors.hpp"

namespace twistbench {

// A key of the experiment file is at fault. Whoever holds the file adds its name and the line.
class KeyError : public InputError {
 public:
  KeyError(std::string faulty_key, std::string why)
      : InputError(faulty_key + ": " + why), key(std::move(faulty_key)), reason(std::move(why)) {}

  std::string key;
  std::string reason;
};

[[noreturn]] inline void refuse_key(std::string key, std::string reason) {
  throw KeyError(std::move(key), std::move(reason));
}

}  // namespace twistbench
