#pragma once

#include <stdexcept>

namespace twistbench {

// Something the user supplied cannot be used. The message names the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The input was valid, but no answer could be verified.
class SolverError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace twistbench
