#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace twistbench {

struct CameraFrame {
  int width = 0;
  int height = 0;
  std::vector<std::uint16_t> counts;  // row by row
};

class Camera {
 public:
  virtual ~Camera() = default;
  virtual std::string identify() = 0;
  // Gain, gamma, mirroring and the like, as read back. Empty if the driver cannot ask.
  virtual std::string describe_settings() { return ""; }
  // The highest count that the pixel format can hold; 0 if the driver does not know.
  virtual int full_scale() const = 0;
  // In seconds, as read back.
  virtual double exposure() = 0;
  virtual double set_exposure(double seconds) = 0;
  virtual double shortest_exposure() const = 0;
  virtual double longest_exposure() const = 0;
  // Most cameras round to a line time, which is less than this.
  virtual double exposure_step() const { return 1e-4; }
  // A frame whose exposure began after this call did. Throws TransientError for a dropped or stale one.
  virtual CameraFrame capture() = 0;
};

}  // namespace twistbench
