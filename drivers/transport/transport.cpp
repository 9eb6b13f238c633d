#include "drivers/transport/transport.hpp"

#include <fmt/core.h>

#include <charconv>

#include "drivers/context.hpp"
#include "drivers/errors.hpp"
#include "drivers/platform/usbtmc.hpp"
#include "drivers/transport/asio_transports.hpp"
#include "drivers/transport/prologix.hpp"
#include "drivers/transport/serial_ports.hpp"
#include "drivers/transport/visa.hpp"

namespace twistbench {
namespace {

[[noreturn]] void refuse(std::string_view text) {
  throw SetupError(
      fmt::format("'{}' is no address; expected simulated, tcp://HOST:PORT, serial:///dev/NAME or serial://COMn, "
                  "usb-serial://NUMBER (each with ?baud=N), usbtmc:///dev/NAME or visa://RESOURCE. For a Prologix "
                  "adapter, end in ?gpib=N",
                  escape_bytes(text)));
}

// Cuts a trailing `separator` and number off `rest`. 0 if there is none, -1 if it is malformed.
int take_number(std::string_view& rest, std::string_view separator, int largest) {
  const std::size_t at = rest.rfind(separator);
  if (at == std::string_view::npos || rest.ends_with(']')) return 0;
  const std::string_view digits = rest.substr(at + separator.size());
  rest = rest.substr(0, at);
  int number = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), number);
  return error == std::errc() && end == digits.end() && number > 0 && number <= largest ? number : -1;
}

}  // namespace

Address Address::parse(std::string_view text) {
  const std::size_t split = text.find("://");
  if (split == std::string_view::npos) refuse(text);
  const std::string_view scheme = text.substr(0, split);
  std::string_view rest = text.substr(split + 3);
  Address address;
  if (const int gpib = scheme == "usbtmc" || scheme == "visa" ? 0 : take_number(rest, "?gpib=", 30); gpib != 0)
    address.gpib = gpib;
  if (address.gpib == -1) refuse(text);
  if (scheme == "visa") {
    address.kind = Kind::kVisa;
  } else if (scheme == "tcp") {
    address.port = take_number(rest, ":", 65535);
    if (rest.starts_with('[') && rest.ends_with(']')) rest = rest.substr(1, rest.size() - 2);
  } else if (scheme == "serial" || scheme == "usb-serial") {
    address.kind = scheme == "serial" ? Kind::kSerial : Kind::kUsbSerial;
    address.baud = take_number(rest, "?baud=", 4'000'000);
  } else if (scheme == "usbtmc") {
    address.kind = Kind::kUsbtmc;
  } else {
    refuse(text);
  }
  if (rest.empty() || rest.find('?') != std::string_view::npos || address.port < 0 || address.baud < 0) refuse(text);
  address.target = rest;
  return address;
}

std::shared_ptr<Transport> make_transport(const Address& address, SerialSettings usual_serial,
                                          const std::vector<int>& usual_ports) {
  if (address.gpib) {
    Address adapter = address;
    adapter.gpib.reset();
    return make_prologix_transport(make_transport(adapter, kPrologixSerial, {kPrologixPort}), *address.gpib);
  }
  if (address.baud != 0) usual_serial.baud = address.baud;
  switch (address.kind) {
    case Address::Kind::kSerial: return make_serial_transport([path = address.target] { return path; }, usual_serial);
    case Address::Kind::kUsbSerial:
      // Looked up at each opening, since a replugged adapter may get another path.
      return make_serial_transport([number = address.target] { return serial_port_path(number); }, usual_serial);
    case Address::Kind::kUsbtmc: return make_usbtmc_transport(address.target);
    case Address::Kind::kVisa: return make_visa_transport(address.target);
    case Address::Kind::kTcp: break;
  }
  if (address.port == 0 && usual_ports.empty())
    throw SetupError(fmt::format("tcp://{} needs a port number", escape_bytes(address.target)));
  return make_tcp_transport(address.target, address.port != 0 ? std::vector{address.port} : usual_ports);
}

}  // namespace twistbench
