#pragma once

#include <functional>

#include "drivers/transport/transport.hpp"

namespace twistbench {

std::shared_ptr<Transport> make_tcp_transport(std::string host, std::vector<int> ports);
std::shared_ptr<Transport> make_serial_transport(std::function<std::string()> find_path, SerialSettings settings);

}  // namespace twistbench
