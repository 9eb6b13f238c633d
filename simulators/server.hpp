#pragma once

#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "simulators/faults.hpp"
#include "simulators/instrument.hpp"
#include "simulators/platform/ports.hpp"

namespace twistbench::simulated {

// Serves one instrument from its own thread, on a loopback port or a pseudo-terminal, with the faults of a wire.
// Windows has no pseudo-terminals, so there it is always a port.
class Server {
 public:
  Server(std::unique_ptr<Instrument> instrument, Wire wire, const Faults& faults, FaultDice dice);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  // tcp://127.0.0.1:PORT, serial:///dev/pts/N or usbtmc:///dev/pts/N
  const std::string& address() const { return address_; }

 private:
  void serve();
  void serve_peer(Port peer);
  void deliver(Port peer, std::string reply);
  void hang_up(Port peer);

  std::unique_ptr<Instrument> instrument_;
  Wire wire_;
  Faults faults_;
  FaultDice dice_;
  std::string address_;
  Port bell_ = open_bell();
  Port listener_ = kNoPort;
  Port terminal_ = kNoPort;
  std::vector<Port> peers_;
  int replies_ = 0;
  std::thread thread_;
};

}  // namespace twistbench::simulated
