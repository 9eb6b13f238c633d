#include "simulators/platform/server.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/core.h>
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
#include <utility>

namespace twistbench::simulated {
namespace {

constexpr int kIdleMs = 20;

int checked(int result, const char* action) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), fmt::format("simulator: {}", action));
  return result;
}

// Gives up on a peer that has stopped reading, as a real port's buffer would overflow.
void write_all(int peer, Wire wire, std::string_view bytes) {
  while (!bytes.empty()) {
    pollfd request{peer, POLLOUT, 0};
    if (::poll(&request, 1, 1000) == 0) return;
    const ssize_t count = wire == Wire::kTcp ? ::send(peer, bytes.data(), bytes.size(), MSG_NOSIGNAL)
                                             : ::write(peer, bytes.data(), bytes.size());
    if (count < 0 && errno != EAGAIN && errno != EINTR) return;
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
}

}  // namespace

Server::Server(std::unique_ptr<Instrument> instrument, Wire wire, const Faults& faults, FaultDice dice)
    : instrument_(std::move(instrument)),
      wire_(wire),
      faults_(faults),
      dice_(dice),
      wake_(checked(::eventfd(0, EFD_CLOEXEC), "eventfd")) {
  if (wire == Wire::kTcp) {
    listen_on_loopback();
  } else {
    open_terminal();
  }
  thread_ = std::thread([this] { serve(); });
}

Server::~Server() {
  ::eventfd_write(wake_, 1);
  thread_.join();
  peers_.insert(peers_.end(), {wake_, listener_, terminal_});
  for (const int descriptor : peers_) {
    if (descriptor >= 0) ::close(descriptor);
  }
}

void Server::listen_on_loopback() {
  listener_ = checked(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), "socket");
  sockaddr_in place{};
  place.sin_family = AF_INET;
  place.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  socklen_t size = sizeof place;
  checked(::bind(listener_, reinterpret_cast<sockaddr*>(&place), size), "bind");
  checked(::listen(listener_, 16), "listen");
  checked(::getsockname(listener_, reinterpret_cast<sockaddr*>(&place), &size), "getsockname");
  address_ = fmt::format("tcp://127.0.0.1:{}", ntohs(place.sin_port));
}

void Server::open_terminal() {
  const int master = checked(::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC | O_NONBLOCK), "opening a pseudo-terminal");
  peers_.push_back(master);
  checked(::grantpt(master), "grantpt");
  checked(::unlockpt(master), "unlockpt");
  std::array<char, 128> path{};
  checked(::ptsname_r(master, path.data(), path.size()) == 0 ? 0 : -1, "ptsname");
  terminal_ = checked(::open(path.data(), O_RDWR | O_NOCTTY | O_CLOEXEC), "opening a pseudo-terminal");
  termios settings{};
  ::tcgetattr(terminal_, &settings);
  ::cfmakeraw(&settings);
  checked(::tcsetattr(terminal_, TCSANOW, &settings), "tcsetattr");
  address_ = fmt::format("{}://{}", wire_ == Wire::kUsbtmc ? "usbtmc" : "serial", path.data());
}

void Server::serve() {
  for (;;) {
    std::vector<pollfd> requests{{wake_, POLLIN, 0}, {listener_, POLLIN, 0}};
    for (const int peer : peers_) requests.push_back({peer, POLLIN, 0});
    if (::poll(requests.data(), requests.size(), kIdleMs) == 0 && !peers_.empty()) {
      instrument_->idle([&](const std::string& message) { write_all(peers_.back(), wire_, message); });
    }
    if (requests[0].revents != 0) return;
    // Older connections first, so that commands keep their order across a reconnection.
    const auto ready =
        std::find_if(requests.begin() + 2, requests.end(), [](const pollfd& peer) { return peer.revents != 0; });
    if (ready != requests.end()) {
      serve_peer(ready->fd);
    } else if (requests[1].revents != 0) {
      const int peer = ::accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
      if (peer < 0) continue;
      const int on = 1;
      ::setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
      peers_.push_back(peer);
    }
  }
}

void Server::serve_peer(int peer) {
  std::array<char, 4096> buffer{};
  const ssize_t count = ::read(peer, buffer.data(), buffer.size());
  if (count < 0 && (errno == EAGAIN || errno == EINTR)) return;
  if (count <= 0 && wire_ == Wire::kTcp) {
    ::close(peer);
    std::erase(peers_, peer);
  }
  if (count <= 0 || replies_ >= faults_.dead_after_replies.value_or(replies_ + 1)) return;
  try {
    instrument_->receive({buffer.data(), static_cast<std::size_t>(count)},
                         [&](const std::string& reply) { deliver(peer, reply); });
  } catch (const std::exception&) {
    // An instrument that breaks down falls silent, and its driver reports that.
    hang_up(peer);
  }
}

// A pseudo-terminal cannot be unplugged and keep its name, so there the reply is merely lost.
void Server::hang_up(int peer) {
  if (wire_ == Wire::kTcp) ::shutdown(peer, SHUT_RDWR);
}

void Server::deliver(int peer, std::string reply) {
  const auto pause = [this](double seconds) {
    pollfd request{wake_, POLLIN, 0};
    ::poll(&request, 1, static_cast<int>(seconds * 1000) + 1);
  };
  if (faults_.dead_after_replies) ++replies_;
  dice_.next_event();
  if (reply.empty() || dice_.strikes(faults_.lost_reply)) return;
  if (dice_.strikes(faults_.dropped_link)) {
    hang_up(peer);
    return;
  }
  if (dice_.strikes(faults_.late_reply)) pause(faults_.late_by_s.value_or(3));
  Random& random = dice_.random();
  const int size = static_cast<int>(reply.size());
  if (dice_.strikes(faults_.garbled_reply)) {
    char& victim = reply[random.below(size)];
    victim = static_cast<char>(victim ^ (1 << random.below(8)));
  }
  // A split is no error, so it needs no spacing.
  if (faults_.split_reply > 0 && random.chance(faults_.split_reply)) {
    const int head = random.below(size);
    write_all(peer, wire_, reply.substr(0, head));
    reply.erase(0, head);
    pause(0);
  }
  write_all(peer, wire_, reply);
}

}  // namespace twistbench::simulated
