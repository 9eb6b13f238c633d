#pragma once

#include <memory>

#include "src/devices/specs.hpp"
#include "src/platform/files.hpp"

namespace twistbench {

// Keeps any other twistbench on this computer from the device for as long as the result lives. Throws InstrumentError
// if one has it already. Null for a simulated device.
std::unique_ptr<FileHandle> claim_instrument(const std::string& role, const DeviceSpec& device);

}  // namespace twistbench
