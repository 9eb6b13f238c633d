#pragma once

#include "drivers/transport/transport.hpp"

namespace twistbench {

// Throws SetupError for a serial port, which VISA would open without the model's settings.
void require_no_serial_port(const std::string& resource);

// Through the lab's own VISA library, which is loaded at the first opening. TWISTBENCH_VISA_LIBRARY may name it.
std::shared_ptr<Transport> make_visa_transport(std::string resource);

}  // namespace twistbench
