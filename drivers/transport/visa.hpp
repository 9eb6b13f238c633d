#pragma once

#include "drivers/transport/transport.hpp"

namespace twistbench {

// Through the lab's own VISA library, which is loaded at the first opening. TWISTBENCH_VISA_LIBRARY may name it.
std::shared_ptr<Transport> make_visa_transport(std::string resource);

}  // namespace twistbench
