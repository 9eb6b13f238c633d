#pragma once

#include <memory>

#include "drivers/camera/video_device.hpp"
#include "drivers/context.hpp"

namespace twistbench {

class V4l2Camera : public Camera {
 public:
  // Without a size, it takes the camera's largest.
  V4l2Camera(std::unique_ptr<VideoDevice> device, std::string path, std::optional<VideoDevice::Size> size,
             DriverContext context);

  std::string identify() override { return "V4L2 camera at " + path_; }
  std::string describe_settings() override;
  int full_scale() const override { return device_->bits() == 8 ? 255 : 0; }
  double exposure() override;
  double set_exposure(double seconds) override;
  double shortest_exposure() const override { return exposures_.lowest * kExposureUnitS; }
  double longest_exposure() const override { return exposures_.highest * kExposureUnitS; }
  double exposure_step() const override { return exposures_.step * kExposureUnitS; }
  CameraFrame capture() override;

 private:
  static constexpr double kExposureUnitS = 1e-4;

  void choose_size(std::optional<VideoDevice::Size> wanted);
  void find_exposure_range();

  std::unique_ptr<VideoDevice> device_;
  std::string path_;
  DriverContext context_;
  BorrowedControls borrowed_;
  std::optional<VideoDevice::Size> size_;
  VideoDevice::Range exposures_;
};

}  // namespace twistbench
