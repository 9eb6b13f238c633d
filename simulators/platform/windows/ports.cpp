#include "simulators/platform/ports.hpp"

#include <winsock2.h>

#include <algorithm>
#include <system_error>

namespace twistbench::simulated {
namespace {

void require(bool is_done, const char* action) {
  if (!is_done)
    throw std::system_error(::WSAGetLastError(), std::system_category(), std::string("simulator: ") + action);
}

// A socket that it accepts is like it in not blocking and not being inherited.
Port open_on_loopback(int type, sockaddr_in& place) {
  WSADATA version;
  require(::WSAStartup(MAKEWORD(2, 2), &version) == 0, "starting Winsock");
  const auto port =
      static_cast<Port>(::WSASocketW(AF_INET, type, 0, nullptr, 0, WSA_FLAG_OVERLAPPED | WSA_FLAG_NO_HANDLE_INHERIT));
  require(port != kNoPort, "socket");
  u_long on = 1;
  ::ioctlsocket(port, FIONBIO, &on);
  place.sin_family = AF_INET;
  place.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  int size = sizeof place;
  require(::bind(port, reinterpret_cast<sockaddr*>(&place), size) == 0, "bind");
  require(::getsockname(port, reinterpret_cast<sockaddr*>(&place), &size) == 0, "getsockname");
  return port;
}

}  // namespace

Listener listen_on_loopback() {
  sockaddr_in place{};
  const Port port = open_on_loopback(SOCK_STREAM, place);
  require(::listen(port, 16) == 0, "listen");
  return {port, ntohs(place.sin_port)};
}

Port accept_peer(Port listener) {
  const auto peer = static_cast<Port>(::accept(listener, nullptr, nullptr));
  const BOOL on = TRUE;
  if (peer != kNoPort) ::setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, reinterpret_cast<const char*>(&on), sizeof on);
  return peer;
}

std::optional<PseudoTerminal> open_pseudo_terminal() { return std::nullopt; }

// Only sockets can be waited for together, so it is one that talks to itself.
Port open_bell() {
  sockaddr_in place{};
  const Port bell = open_on_loopback(SOCK_DGRAM, place);
  require(::connect(bell, reinterpret_cast<sockaddr*>(&place), sizeof place) == 0, "connect");
  return bell;
}

void ring(Port bell) { ::send(bell, "!", 1, 0); }

Port wait_for_input(const std::vector<Port>& ports, int milliseconds) {
  std::vector<WSAPOLLFD> requests;
  for (const Port port : ports) {
    if (port != kNoPort) requests.push_back({static_cast<SOCKET>(port), POLLRDNORM, 0});
  }
  ::WSAPoll(requests.data(), requests.size(), milliseconds);
  const auto ready = std::ranges::find_if(requests, &WSAPOLLFD::revents);
  return ready != requests.end() ? static_cast<Port>(ready->fd) : kNoPort;
}

std::optional<std::size_t> take_input(Port peer, std::span<char> bytes) {
  const int count = ::recv(peer, bytes.data(), static_cast<int>(bytes.size()), 0);
  if (count < 0 && ::WSAGetLastError() == WSAEWOULDBLOCK) return 0;
  return count > 0 ? std::optional<std::size_t>(count) : std::nullopt;
}

void write_all(Port peer, std::string_view bytes) {
  while (!bytes.empty()) {
    WSAPOLLFD request{static_cast<SOCKET>(peer), POLLWRNORM, 0};
    if (::WSAPoll(&request, 1, 1000) == 0) return;
    const int count = ::send(peer, bytes.data(), static_cast<int>(bytes.size()), 0);
    if (count < 0 && ::WSAGetLastError() != WSAEWOULDBLOCK) return;
    bytes.remove_prefix(std::max(count, 0));
  }
}

void shut_down(Port socket) { ::shutdown(socket, SD_BOTH); }

void close_port(Port port) {
  if (port != kNoPort) ::closesocket(port);
}

}  // namespace twistbench::simulated
