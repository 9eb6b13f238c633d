#include "drivers/transport/serial_ports.hpp"

#include <libserialport.h>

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

}  // namespace twistbench
