#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

// What a server needs of the operating system. No port blocks, and no child inherits one.
namespace twistbench::simulated {

#ifdef _WIN32
using Port = std::intptr_t;
#else
using Port = int;
#endif
inline constexpr Port kNoPort = -1;

struct Listener {
  Port port = kNoPort;
  int number = 0;
};
Listener listen_on_loopback();
// kNoPort if the caller has gone again.
Port accept_peer(Port listener);

struct PseudoTerminal {
  Port ours = kNoPort;
  Port theirs = kNoPort;  // held open, so that the line survives its users
  std::string path;
};
// Nothing on a system that has none.
std::optional<PseudoTerminal> open_pseudo_terminal();

// It has input once it has been rung.
Port open_bell();
void ring(Port bell);

// The first that has input or has ended, or kNoPort after that time.
Port wait_for_input(const std::vector<Port>& ports, int milliseconds);
// How many bytes were there, or nothing at the end.
std::optional<std::size_t> take_input(Port peer, std::span<char> bytes);
// Gives up on a peer that has stopped reading, as a real port's buffer would overflow.
void write_all(Port peer, std::string_view bytes);
void shut_down(Port socket);
void close_port(Port port);

}  // namespace twistbench::simulated
