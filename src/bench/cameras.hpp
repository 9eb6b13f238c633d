#pragma once

#include "drivers/camera/camera.hpp"
#include "src/bench/simulated_bench.hpp"

namespace twistbench {

// A capture program's frames pass through `scratch`.
std::unique_ptr<Camera> open_real_camera(const CameraSpec& spec, const fs::path& scratch, const DriverContext& context);

// The real driver of the model, with the simulated table behind it. Without Aravis, a GenICam camera is the bare
// sensor.
std::unique_ptr<Camera> open_simulated_camera(const CameraSpec& spec, SimulatedBench& bench, bool through_aravis,
                                              const fs::path& scratch, const DriverContext& context);

// The capture program of a simulated camera: fetches one frame from its service and saves it as a TIFF.
void save_simulated_frame(const std::string& address, double exposure_s, const fs::path& file);

}  // namespace twistbench
