#pragma once

#include <stdexcept>
#include <string>
#include <system_error>

namespace twistbench {

// What lies behind a fault, where that is known and points to a cure.
enum class Cause { kUnknown, kNoAccess, kInUse, kNotPluggedIn, kUnreachable, kSilent, kNotLinear, kInBridge };

inline Cause cause_of(std::error_code error) {
  if (error == std::errc::permission_denied) return Cause::kNoAccess;
  return error == std::errc::no_such_file_or_directory ? Cause::kNotPluggedIn : Cause::kUnknown;
}

// An instrument did not do what it was told, and retrying has not helped.
class InstrumentError : public std::runtime_error {
 public:
  explicit InstrumentError(const std::string& message, Cause cause = Cause::kUnknown)
      : std::runtime_error(message), cause_(cause) {}
  Cause cause() const { return cause_; }

 private:
  Cause cause_;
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
