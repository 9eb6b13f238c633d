#pragma once

#include <map>
#include <optional>

#include "drivers/camera/camera.hpp"
#include "drivers/context.hpp"
#include "drivers/rotator/mount.hpp"

namespace twistbench {

// In radians. An optic that is absent or fixed has no mount, and its angle passes through unchanged.
struct AnalyserAngles {
  double waveplate = 0;
  double polarizer = 0;
};

// A waveplate, a polarizer and a camera behind them.
class Polarimeter {
 public:
  Polarimeter(Mount* waveplate, Mount* polarizer, Camera& camera, DriverContext camera_context);

  // Returns the angles as read back, once both optics stand still.
  AnalyserAngles turn_to(const AnalyserAngles& angles);
  // Returns the exposure as read back. Throws InstrumentError if the camera clipped it.
  double set_exposure(double seconds);
  // The light has changed for another reason, so the next frame cannot be the last one again.
  void expect_change() { last_frame_is_old_ = true; }
  // A frame that began after every earlier call, with a bounded retry. One that has been seen before is a fault.
  CameraFrame capture();

  Camera& camera() { return camera_; }

 private:
  void retry(const char* action, const std::function<void()>& attempt) const;

  void require_new(const CameraFrame& frame);

  Mount* waveplate_;
  Mount* polarizer_;
  Camera& camera_;
  DriverContext context_;
  std::optional<std::pair<int, int>> frame_size_;
  std::pair<double, double> wanted_angles_{};
  std::map<std::size_t, std::pair<double, double>> angles_of_frame_;  // by the hash of its counts
  std::size_t last_frame_ = 0;
  bool last_frame_is_old_ = false;
};

}  // namespace twistbench
