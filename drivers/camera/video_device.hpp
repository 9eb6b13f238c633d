#pragma once

#include <array>

#include "drivers/camera/camera.hpp"
#include "drivers/camera/controls.hpp"

namespace twistbench {

// The little that the V4L2 driver needs of a device. Controls have their V4L2_CID_ names, without that prefix.
class VideoDevice : public CameraControls {
 public:
  struct Range {
    int lowest = 0;
    int highest = 0;
    int step = 1;
  };
  using Size = std::array<int, 2>;

  virtual std::optional<Range> range(const std::string& control) = 0;
  // Those on offer in its pixel format.
  virtual std::vector<Size> sizes() = 0;
  virtual void set_size(Size size) = 0;
  virtual std::optional<double> frame_interval_s() = 0;
  // The oldest frame in the queue. False if none comes.
  virtual bool read(CameraFrame& frame) = 0;
  virtual int bits() const = 0;
};

}  // namespace twistbench

// In the module that holds OpenCV's video back ends. The caller owns the result, which is null on failure.
extern "C" twistbench::VideoDevice* twistbench_open_video(const char* path);
