#include "simulators/platform/ports.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <system_error>

namespace twistbench::simulated {
namespace {

int checked(int result, const char* action) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), std::string("simulator: ") + action);
  return result;
}

}  // namespace

Listener listen_on_loopback() {
  const Port port = checked(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), "socket");
  sockaddr_in place{};
  place.sin_family = AF_INET;
  place.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  socklen_t size = sizeof place;
  checked(::bind(port, reinterpret_cast<sockaddr*>(&place), size), "bind");
  checked(::listen(port, 16), "listen");
  checked(::getsockname(port, reinterpret_cast<sockaddr*>(&place), &size), "getsockname");
  return {port, ntohs(place.sin_port)};
}

Port accept_peer(Port listener) {
  const Port peer = ::accept4(listener, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
  const int on = 1;
  if (peer != kNoPort) ::setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  return peer;
}

std::optional<PseudoTerminal> open_pseudo_terminal() {
  const Port ours = checked(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK), "opening a pseudo-terminal");
  checked(::grantpt(ours), "grantpt");
  checked(::unlockpt(ours), "unlockpt");
  std::array<char, 128> path{};
  checked(::ptsname_r(ours, path.data(), path.size()) == 0 ? 0 : -1, "ptsname");
  const Port theirs = checked(::open(path.data(), O_RDWR | O_NOCTTY | O_CLOEXEC), "opening a pseudo-terminal");
  termios settings{};
  ::tcgetattr(theirs, &settings);
  ::cfmakeraw(&settings);
  checked(::tcsetattr(theirs, TCSANOW, &settings), "tcsetattr");
  return PseudoTerminal{ours, theirs, path.data()};
}

Port open_bell() { return checked(::eventfd(0, EFD_CLOEXEC), "eventfd"); }

void ring(Port bell) { ::eventfd_write(bell, 1); }

Port wait_for_input(const std::vector<Port>& ports, int milliseconds) {
  std::vector<pollfd> requests;
  requests.reserve(ports.size());
  for (const Port port : ports) requests.push_back({port, POLLIN, 0});
  ::poll(requests.data(), requests.size(), milliseconds);
  const auto ready = std::ranges::find_if(requests, &pollfd::revents);
  return ready != requests.end() ? ready->fd : kNoPort;
}

std::optional<std::size_t> take_input(Port peer, std::span<char> bytes) {
  const ssize_t count = ::read(peer, bytes.data(), bytes.size());
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return 0;
  return count > 0 ? std::optional<std::size_t>(count) : std::nullopt;
}

void write_all(Port peer, std::string_view bytes) {
  while (!bytes.empty()) {
    pollfd request{peer, POLLOUT, 0};
    if (::poll(&request, 1, 1000) == 0) return;
    ssize_t count = ::send(peer, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (count < 0 && errno == ENOTSOCK) count = ::write(peer, bytes.data(), bytes.size());
    if (count < 0 && errno != EAGAIN && errno != EINTR) return;
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

void shut_down(Port socket) { ::shutdown(socket, SHUT_RDWR); }

void close_port(Port port) {
  if (port != kNoPort) ::close(port);
}

}  // namespace twistbench::simulated
