#pragma once

#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "simulators/faults.hpp"
#include "simulators/instrument.hpp"

namespace twistbench::simulated {

// Serves one instrument from its own thread, on a loopback port or a pseudo-terminal, with the faults of a wire.
class Server {
 public:
  Server(std::unique_ptr<Instrument> instrument, Wire wire, const Faults& faults, FaultDice dice);
  ~Server();
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  // tcp://127.0.0.1:PORT, serial:///dev/pts/N or usbtmc:///dev/pts/N
  const std::string& address() const { return address_; }

 private:
  void listen_on_loopback();
  void open_terminal();
  void serve();
  void serve_peer(int peer);
  void deliver(int peer, std::string reply);
  void hang_up(int peer);

  std::unique_ptr<Instrument> instrument_;
  Wire wire_;
  Faults faults_;
  FaultDice dice_;
  std::string address_;
  int wake_ = -1;
  int listener_ = -1;
  int terminal_ = -1;  // held open, so that the line survives its users
  std::vector<int> peers_;
  int replies_ = 0;
  std::thread thread_;
};

}  // namespace twistbench::simulated
