#include "drivers/transport/dialogue.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

constexpr std::size_t kLongestMessage = 16384;

}  // namespace

std::optional<std::string> cut_line(std::string& received) {
  for (std::size_t end = received.find('\n'); end != std::string::npos; end = received.find('\n')) {
    const std::string line = received.substr(0, end);
    received.erase(0, end + 1);
    const std::size_t first = line.find_first_not_of(" \t\r>");
    if (first != std::string::npos) return line.substr(first, line.find_last_not_of(" \t\r") + 1 - first);
  }
  return std::nullopt;
}

Dialogue::Dialogue(std::shared_ptr<Transport> transport, Protocol protocol, DriverContext context)
    : transport_(std::move(transport)), protocol_(std::move(protocol)), context_(std::move(context)) {}

void Dialogue::connect() {
  if (transport_->is_open()) return;
  transport_->open(Deadline(std::max(context_.timeout_s, 1.0)));
  received_.clear();
  in_step_ = false;
  for (const std::string& command : protocol_.greeting) send(command);
}

void Dialogue::send(std::string_view bytes) {
  if (busy_until_) context_.clock->sleep_until(*busy_until_);
  context_.record(Traffic::kSent, bytes);
  transport_->write(bytes, Deadline(std::max(context_.timeout_s, 1.0)));
  if (pause_s_ > 0) busy_until_ = context_.clock->now() + pause_s_;
  if (read_pause_s_ > 0 && bytes.find('?') != std::string_view::npos) context_.clock->sleep(read_pause_s_);
}

void Dialogue::send_blindly(std::string_view bytes) {
  const Unstoppable to_the_end;
  try {
    connect();
    send(bytes);
  } catch (const TransientError& error) {
    context_.record(Traffic::kNote, error.what());
  }
  in_step_ = false;
}

std::string Dialogue::next_message(const Deadline& deadline) {
  for (bool last_look = false;;) {
    if (auto message = protocol_.cut_message(received_)) {
      busy_until_.reset();
      return *message;
    }
    if (received_.size() > kLongestMessage) {
      received_.clear();
      throw TransientError("the reply has no end");
    }
    if (last_look) throw TransientError("no reply came in time", Cause::kSilent);
    last_look = deadline.passed();
    const std::string bytes = transport_->read_some(deadline);
    if (!bytes.empty()) context_.record(Traffic::kReceived, bytes);
    received_ += bytes;
  }
}

void Dialogue::resynchronize() {
  // One more identity than the stale requests can account for proves that everything earlier has drained.
  do {
    ++identities_owed_;
    send(protocol_.identity_request);
    const Deadline deadline(context_.timeout_s);
    std::string message = next_message(deadline);
    while (!protocol_.is_identity(message)) {
      if (deadline.passed()) throw TransientError(fmt::format("'{}' is no identity", escape_bytes(message)));
      message = next_message(deadline);
    }
    identity_ = std::move(message);
    --identities_owed_;
  } while (identities_stale_-- > 0);
  identities_stale_ = identities_owed_;
  in_step_ = true;
}

std::string Dialogue::receive(const Deadline& deadline) {
  for (;;) {
    std::string message = next_message(deadline);
    if (!protocol_.is_identity(message)) {
      // The answers come in order, so any identities still owed were lost.
      identities_owed_ = identities_stale_ = 0;
      return message;
    }
    if (identities_owed_ == 0) throw TransientError("an identity arrived that nobody asked for");
    identities_stale_ = --identities_owed_;
  }
}

std::string Dialogue::ask(std::string_view bytes) {
  send(bytes);
  return receive(Deadline(context_.timeout_s));
}

void Dialogue::exchange(std::string_view action, const std::function<void()>& attempt,
                        const std::vector<std::string>& urgent) {
  for (int failures = 0;; ++failures) {
    throw_if_stop_requested();
    try {
      connect();
      for (const std::string& command : urgent) send(command);
      if (!in_step_) resynchronize();
      in_step_ = false;
      attempt();
      in_step_ = true;
      return;
    } catch (const TransientError& error) {
      in_step_ = false;
      context_.record(Traffic::kNote, fmt::format("{}: {}", action, error.what()));
      const bool link_was_lost = !transport_->is_open();
      // A fresh connection sheds late replies, and cures a socket whose far end vanished without a word.
      transport_->close();
      if (failures == context_.retries) {
        throw InstrumentError(fmt::format("{}: {} failed {} time{}: {}", context_.name, action, failures + 1,
                                          failures == 0 ? "" : "s", error.what()),
                              error.cause());
      }
      if (link_was_lost) context_.clock->sleep(context_.timeout_s / 8 * std::min(1 << std::min(failures, 3), 8));
    }
  }
}

std::string Dialogue::identity() {
  exchange("asking for its identity", [&] {
    const std::string first = identity_;
    resynchronize();
    if (identity_ != first) throw TransientError("two identity replies differ");
  });
  return identity_;
}

}  // namespace twistbench
