#pragma once

#include <filesystem>
#include <functional>

#include "drivers/camera/camera.hpp"
#include "drivers/context.hpp"

namespace twistbench {

// Runs the user's capture program once for each frame. In its arguments, {file} is where to save the frame, and
// {exposure_ms}, {exposure_us} or {exposure_s} is the exposure, which cannot be read back.
class CommandCamera : public Camera {
 public:
  // Throws TransientError if the file is no image.
  using FrameReader = std::function<CameraFrame(const std::filesystem::path&)>;

  // Throws SetupError if no argument has {file}.
  static void require_valid(const std::vector<std::string>& arguments);
  static bool sets_exposure(const std::vector<std::string>& arguments);

  CommandCamera(std::vector<std::string> arguments, std::filesystem::path file, FrameReader read,
                DriverContext context);

  std::string identify() override { return "capture program " + arguments_.front(); }
  int full_scale() const override { return 0; }
  double exposure() override { return exposure_s_; }
  double set_exposure(double seconds) override;
  double shortest_exposure() const override { return sets_exposure(arguments_) ? 1e-5 : exposure_s_; }
  double longest_exposure() const override { return sets_exposure(arguments_) ? 60 : exposure_s_; }
  CameraFrame capture() override;

 private:
  std::vector<std::string> arguments_;
  std::filesystem::path file_;
  FrameReader read_;
  DriverContext context_;
  double exposure_s_ = 0.01;
};

}  // namespace twistbench
