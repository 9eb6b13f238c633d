#pragma once

#include "drivers/camera/camera.hpp"
#include "src/bench/simulated_bench.hpp"

namespace twistbench {

// A capture program's frames pass through `scratch`.
std::unique_ptr<Camera> open_real_camera(const CameraSpec& spec, const fs::path& scratch, const DriverContext& context);

// The model's real driver, with the simulated table behind it. Without Aravis, a GenICam camera is the bare sensor.
std::unique_ptr<Camera> open_simulated_camera(const CameraSpec& spec, SimulatedBench& bench, bool through_aravis,
                                              const fs::path& scratch, const DriverContext& context);

}  // namespace twistbench
