#pragma once

#include <memory>

#include "drivers/camera/camera.hpp"
#include "simulators/camera.hpp"
#include "src/devices/specs.hpp"
#include "src/platform/files.hpp"

// How each model of camera is opened, on a real bench and on a simulated one.
namespace twistbench {

struct CameraSurroundings {
  DriverContext context;
  std::function<fs::path()> scratch_folder;  // which lasts as long as the camera
};

struct SimulatedSensor {
  std::function<simulated::Camera()> make;
  std::function<std::string()> serve;  // returns the address at which a capture program gets its frames
  simulated::Processing left_as;
  bool through_aravis = true;
};

std::unique_ptr<Camera> open_genicam_camera(const CameraSpec& spec, const CameraSurroundings& around);
std::unique_ptr<Camera> open_v4l2_camera(const CameraSpec& spec, const CameraSurroundings& around);
std::unique_ptr<Camera> open_command_camera(const CameraSpec& spec, const CameraSurroundings& around);

// Without Aravis, this is the bare sensor.
std::unique_ptr<Camera> simulate_genicam_camera(const CameraSpec& spec, const CameraSurroundings& around,
                                                const SimulatedSensor& sensor);
std::unique_ptr<Camera> simulate_v4l2_camera(const CameraSpec& spec, const CameraSurroundings& around,
                                             const SimulatedSensor& sensor);
std::unique_ptr<Camera> simulate_command_camera(const CameraSpec& spec, const CameraSurroundings& around,
                                                const SimulatedSensor& sensor);

}  // namespace twistbench
