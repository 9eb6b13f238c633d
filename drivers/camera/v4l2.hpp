#pragma once

#include <memory>

#include "drivers/camera/video_device.hpp"
#include "drivers/context.hpp"

namespace twistbench {

class V4l2Camera : public Camera {
 public:
  V4l2Camera(std::unique_ptr<VideoDevice> device, std::string path, DriverContext context);

  std::string identify() override { return "V4L2 camera at " + path_; }
  int full_scale() const override { return device_->bits() == 8 ? 255 : 0; }
  double exposure() override;
  double set_exposure(double seconds) override;
  // OpenCV does not report the range. A camera that clips an exposure shows it in the read-back.
  double shortest_exposure() const override { return kExposureStepS; }
  double longest_exposure() const override { return 60; }
  CameraFrame capture() override;

 private:
  static constexpr double kExposureStepS = 1e-4;

  std::unique_ptr<VideoDevice> device_;
  std::string path_;
  DriverContext context_;
};

}  // namespace twistbench
