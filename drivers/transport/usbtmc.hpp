#pragma once

#include "drivers/transport/transport.hpp"

namespace twistbench {

// A device of Linux's usbtmc driver, such as /dev/usbtmc0.
std::shared_ptr<Transport> make_usbtmc_transport(std::string path);

}  // namespace twistbench
