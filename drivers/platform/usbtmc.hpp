#pragma once

#include <functional>

#include "drivers/transport/transport.hpp"

namespace twistbench {

// The kernel's ioctl, or a test's stand-in for the usbtmc driver.
using DeviceControl = std::function<int(int descriptor, unsigned long request, void* argument)>;

// A device of Linux's usbtmc driver, such as /dev/usbtmc0.
std::shared_ptr<Transport> make_usbtmc_transport(std::string path, DeviceControl control = {});

}  // namespace twistbench
