#include "drivers/stop.hpp"

#include <atomic>

namespace twistbench {
namespace {

std::atomic<int> requested_signal = 0;
thread_local int unstoppable_depth = 0;

}  // namespace

void request_stop(int signal) {
  int none = 0;
  requested_signal.compare_exchange_strong(none, signal);
}

void throw_if_stop_requested() {
  if (const int signal = requested_signal; signal != 0 && unstoppable_depth == 0) throw Stopped(signal);
}

Unstoppable::Unstoppable() { ++unstoppable_depth; }
Unstoppable::~Unstoppable() { --unstoppable_depth; }

}  // namespace twistbench
