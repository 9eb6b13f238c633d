#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/clock.hpp"

namespace twistbench {

// Bytes to and from one instrument. Failures are TransientError.
class Transport {
 public:
  virtual ~Transport() = default;
  virtual void open(const Deadline& deadline) = 0;
  virtual void close() = 0;
  virtual bool is_open() const = 0;
  virtual void write(std::string_view bytes, const Deadline& deadline) = 0;
  // What has arrived, waiting for at least one byte; empty if the deadline passes first.
  virtual std::string read_some(const Deadline& deadline) = 0;
};

struct SerialSettings {
  int baud = 9600;
  int stop_bits = 1;
  bool rts_cts = false;
};

struct Address {
  enum class Kind { kTcp, kSerial, kUsbSerial, kUsbtmc, kVisa };
  Kind kind = Kind::kTcp;
  std::string target;  // a host, a path, a USB serial number or a VISA resource
  int port = 0;        // 0: the instrument's usual one
  int baud = 0;        // likewise

  std::optional<int> gpib{};  // the instrument's address behind a Prologix adapter

  // tcp://HOST[:PORT], serial:///PATH[?baud=N], usb-serial://NUMBER[?baud=N], usbtmc:///PATH or visa://RESOURCE.
  // Each of the first three may end in ?gpib=N instead.
  // Throws SetupError.
  static Address parse(std::string_view text);
};

// Nothing is opened yet. A TCP address without a port gets the first of `usual_ports` that answers.
std::shared_ptr<Transport> make_transport(const Address& address, SerialSettings usual_serial,
                                          const std::vector<int>& usual_ports = {});

}  // namespace twistbench
