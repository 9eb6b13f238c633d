#pragma once

#include <string>

#include "src/platform/files.hpp"

// The programs that reach a simulated camera's service from outside, as a lab's own would reach a real camera.
namespace twistbench {

inline constexpr const char* kSimulatedFrameCommand = "simulated-frame";

// Fetches one frame and saves it as a TIFF.
void save_simulated_frame(const std::string& address, double exposure_s, const fs::path& file);
void set_simulated_shutter(const std::string& address, bool open);

}  // namespace twistbench
