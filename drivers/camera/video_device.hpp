#pragma once

#include "drivers/camera/camera.hpp"

namespace twistbench {

// The little that the V4L2 driver needs of OpenCV's VideoCapture.
class VideoDevice {
 public:
  enum class Control { kAutoExposure, kExposure, kBufferCount };

  virtual ~VideoDevice() = default;
  virtual bool set(Control control, double value) = 0;
  virtual double get(Control control) = 0;
  // The oldest frame in the queue. False if none comes.
  virtual bool read(CameraFrame& frame) = 0;
  virtual int bits() const = 0;
};

}  // namespace twistbench

// In the module that holds OpenCV's video back ends. The caller owns the result, which is null on failure.
extern "C" twistbench::VideoDevice* twistbench_open_video(const char* path);
