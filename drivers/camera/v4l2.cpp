#include "drivers/camera/v4l2.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {

using Control = VideoDevice::Control;

V4l2Camera::V4l2Camera(std::unique_ptr<VideoDevice> device, std::string path, DriverContext context)
    : device_(std::move(device)), path_(std::move(path)), context_(std::move(context)) {
  constexpr double kManualExposure = 1;
  if (!device_) throw InstrumentError(fmt::format("camera: cannot open {} through V4L2", path_));
  device_->set(Control::kBufferCount, 1);
  if (!device_->set(Control::kAutoExposure, kManualExposure) ||
      device_->get(Control::kAutoExposure) != kManualExposure) {
    throw InstrumentError(
        "camera: its automatic exposure cannot be switched off, so its frames would not be on one scale");
  }
}

double V4l2Camera::exposure() { return device_->get(Control::kExposure) * kExposureStepS; }

double V4l2Camera::set_exposure(double seconds) {
  const double steps = std::round(seconds / kExposureStepS);
  context_.record(Traffic::kSent, fmt::format("exposure {}", steps));
  if (!device_->set(Control::kExposure, steps)) throw TransientError("it refuses the exposure");
  return exposure();
}

CameraFrame V4l2Camera::capture() {
  // Up to four frames wait in the queue whatever was asked for, a fifth may be under way, and a new exposure takes one
  // more to arrive.
  constexpr int kOldFrames = 6;
  CameraFrame frame;
  for (int i = 0; i <= kOldFrames; ++i) {
    throw_if_stop_requested();
    if (!device_->read(frame)) throw TransientError("no frame came in time");
  }
  return frame;
}

}  // namespace twistbench
