#include "drivers/transport/serial_ports.hpp"

#include <fmt/core.h>

#include "drivers/errors.hpp"

namespace twistbench {

std::string serial_port_path(const std::string& usb_serial_number, const std::vector<SerialPortInfo>& ports) {
  std::string path;
  for (const SerialPortInfo& port : ports) {
    if (port.usb_serial_number != usb_serial_number) continue;
    if (!path.empty()) {
      throw SetupError(fmt::format("{} and {} both have the USB serial number {}: name the port by its path", path,
                                   port.path, usb_serial_number));
    }
    path = port.path;
  }
  if (path.empty())
    throw TransientError(fmt::format("no serial port has the USB serial number {}", usb_serial_number),
                         Cause::kNotPluggedIn);
  return path;
}

}  // namespace twistbench
