#include "drivers/stop.hpp"

#include <atomic>
#include <csignal>

namespace twistbench {
namespace {

std::atomic<int> requested_signal = 0;
std::atomic<const char*> given_reason = nullptr;
thread_local int unstoppable_depth = 0;

}  // namespace

const char* Stopped::what() const noexcept {
  if (const char* reason = given_reason) return reason;
  if (signal_ == SIGINT) return "it was interrupted, as by Ctrl-C";
  return signal_ == SIGTERM ? "it was told to end, as at a log-off" : "it got a signal, as when its terminal closes";
}

void request_stop(int signal, const char* reason) {
  if (requested_signal == 0) given_reason = reason;
  int none = 0;
  requested_signal.compare_exchange_strong(none, signal);
}

void throw_if_stop_requested() {
  if (const int signal = requested_signal; signal != 0 && unstoppable_depth == 0) throw Stopped(signal);
}

Unstoppable::Unstoppable() { ++unstoppable_depth; }
Unstoppable::~Unstoppable() { --unstoppable_depth; }

}  // namespace twistbench
