#pragma once

#include <memory>
#include <string>
#include <vector>

#include "drivers/camera/camera.hpp"
#include "drivers/context.hpp"
#include "drivers/generator/generator.hpp"
#include "drivers/rotator/rotator.hpp"
#include "drivers/shutter/shutter.hpp"

// Each role, driven by a lab's own program.
namespace twistbench {

// Its own limits show only in its read-back.
inline constexpr AmplitudeRange kBridgedRange{0, 2000, 6, true};

std::unique_ptr<FunctionGenerator> bridged_generator(std::vector<std::string> command, DriverContext context);
std::unique_ptr<Camera> bridged_camera(std::vector<std::string> command, DriverContext context);
std::unique_ptr<Rotator> bridged_rotator(std::vector<std::string> command, DriverContext context);
std::unique_ptr<Shutter> bridged_shutter(std::vector<std::string> command, DriverContext context);

}  // namespace twistbench
