#pragma once

#include <stdexcept>

namespace twistbench {

// An instrument did not do what it was told, and retrying has not helped.
class InstrumentError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// A timeout, a lost connection or a reply that makes no sense: worth another attempt.
class TransientError : public InstrumentError {
 public:
  using InstrumentError::InstrumentError;
};

// The user's description of an instrument is wrong or incomplete.
class SetupError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace twistbench
