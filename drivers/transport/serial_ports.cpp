#include "drivers/transport/serial_ports.hpp"

#include <fmt/core.h>
#include <libserialport.h>

#include "drivers/errors.hpp"

namespace twistbench {

std::vector<SerialPortInfo> list_serial_ports() {
  std::vector<SerialPortInfo> found;
  sp_port** ports = nullptr;
  if (sp_list_ports(&ports) != SP_OK) return found;
  const auto text = [](const char* maybe) { return std::string(maybe != nullptr ? maybe : ""); };
  for (sp_port** port = ports; *port != nullptr; ++port) {
    found.push_back(
        {text(sp_get_port_name(*port)), text(sp_get_port_description(*port)), text(sp_get_port_usb_serial(*port))});
  }
  sp_free_port_list(ports);
  return found;
}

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
