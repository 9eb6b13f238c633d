#pragma once

#include <string>
#include <vector>

namespace twistbench {

struct SerialPortInfo {
  std::string path;
  std::string description;
  std::string usb_serial_number;  // empty if it has none
};

std::vector<SerialPortInfo> list_serial_ports();

// The path of the USB adapter with this serial number. Throws TransientError if it is not plugged in, and SetupError if
// several ports share the number.
std::string serial_port_path(const std::string& usb_serial_number,
                             const std::vector<SerialPortInfo>& ports = list_serial_ports());

}  // namespace twistbench
