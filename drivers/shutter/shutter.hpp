#pragma once

#include <string>

namespace twistbench {

class Shutter {
 public:
  virtual ~Shutter() = default;
  virtual std::string identify() = 0;
  // Returns once the beam is wholly free, or wholly blocked.
  virtual void set_open(bool open) = 0;
};

}  // namespace twistbench
