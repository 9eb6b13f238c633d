#include "simulators/server.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

namespace twistbench::simulated {
namespace {

constexpr int kIdleMs = 20;

}  // namespace

Server::Server(std::unique_ptr<Instrument> instrument, Wire wire, const Faults& faults, FaultDice dice)
    : instrument_(std::move(instrument)), wire_(wire), faults_(faults), dice_(dice) {
  if (const auto terminal = wire != Wire::kTcp ? open_pseudo_terminal() : std::nullopt) {
    peers_.push_back(terminal->ours);
    terminal_ = terminal->theirs;
    address_ = fmt::format("{}://{}", wire == Wire::kUsbtmc ? "usbtmc" : "serial", terminal->path);
  } else {
    const Listener listener = listen_on_loopback();
    listener_ = listener.port;
    address_ = fmt::format("tcp://127.0.0.1:{}", listener.number);
  }
  thread_ = std::thread([this] { serve(); });
}

Server::~Server() {
  ring(bell_);
  thread_.join();
  peers_.insert(peers_.end(), {bell_, listener_, terminal_});
  for (const Port port : peers_) close_port(port);
}

void Server::serve() {
  for (;;) {
    // Older connections first, so that commands keep their order across a reconnection.
    std::vector<Port> ports{bell_};
    ports.insert(ports.end(), peers_.begin(), peers_.end());
    ports.push_back(listener_);
    const Port ready = wait_for_input(ports, kIdleMs);
    if (ready == bell_) return;
    if (ready == kNoPort) {
      if (!peers_.empty()) instrument_->idle([&](const std::string& message) { write_all(peers_.back(), message); });
    } else if (ready != listener_) {
      serve_peer(ready);
    } else if (const Port peer = accept_peer(listener_); peer != kNoPort) {
      peers_.push_back(peer);
    }
  }
}

void Server::serve_peer(Port peer) {
  std::array<char, 4096> buffer{};
  const std::optional<std::size_t> count = take_input(peer, buffer);
  if (!count && listener_ != kNoPort) {
    close_port(peer);
    std::erase(peers_, peer);
  }
  if (count.value_or(0) == 0 || replies_ >= faults_.dead_after_replies.value_or(replies_ + 1)) return;
  try {
    instrument_->receive({buffer.data(), *count}, [&](const std::string& reply) { deliver(peer, reply); });
  } catch (const std::exception&) {
    // An instrument that breaks down falls silent, and its driver reports that.
    hang_up(peer);
  }
}

// A pseudo-terminal cannot be unplugged and keep its name, so there the reply is merely lost.
void Server::hang_up(Port peer) {
  if (wire_ == Wire::kTcp) shut_down(peer);
}

void Server::deliver(Port peer, std::string reply) {
  const auto pause = [this](double seconds) { wait_for_input({bell_}, static_cast<int>(seconds * 1000) + 1); };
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
    write_all(peer, reply.substr(0, head));
    reply.erase(0, head);
    pause(0);
  }
  write_all(peer, reply);
}

}  // namespace twistbench::simulated
