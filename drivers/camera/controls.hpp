#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "drivers/context.hpp"

namespace twistbench {

// A camera's controls, by the names of its standard. Values are text.
class CameraControls {
 public:
  virtual ~CameraControls() = default;

  // Nothing if the camera lacks the control, or has disabled it.
  virtual std::optional<std::string> get(const std::string& name) = 0;
  // Any control may be locked, so only reading it shows whether this worked.
  virtual void set(const std::string& name, const std::string& value) = 0;
};

// The value of a control at which it leaves the counts alone.
struct PlainValue {
  const char* name;
  const char* value;
  bool is_essential = true;  // otherwise it only blurs or sharpens
};

// Controls that are changed for one run, and put back in reverse order at the end of this object's life.
class BorrowedControls {
 public:
  BorrowedControls(CameraControls& controls, DriverContext context)
      : controls_(controls), context_(std::move(context)) {}
  ~BorrowedControls();
  BorrowedControls(const BorrowedControls&) = delete;
  BorrowedControls& operator=(const BorrowedControls&) = delete;

  // For a control that is about to be changed by other means.
  void remember(const std::string& name);
  void put_back_as(const std::string& name, const std::string& value);
  // False if the camera has the control, and it does not take the value.
  bool hold(const std::string& name, const std::string& value);
  // Throws InstrumentError if an essential one does not hold, and warns of any other.
  void require(const PlainValue& plain);
  // "Gain 0, Gamma 1", for those of the controls that the camera has.
  std::string describe(std::span<const char* const> names);

 private:
  CameraControls& controls_;
  DriverContext context_;
  std::vector<std::pair<std::string, std::string>> earlier_;
};

}  // namespace twistbench
