#pragma once

#include <exception>

// Every wait in the drivers ends early once a stop has been requested.
namespace twistbench {

class Stopped : public std::exception {
 public:
  explicit Stopped(int signal) : signal_(signal) {}
  int signal() const { return signal_; }
  // In words, such as "it was interrupted, as by Ctrl-C".
  const char* what() const noexcept override;

 private:
  int signal_;
};

// Safe in a signal handler. The first request stands. `reason` is a literal, for where the signal does not say it all.
void request_stop(int signal, const char* reason = nullptr);
void throw_if_stop_requested();

// While one exists, its thread's waits run their course: switching the output off must not be interrupted.
class Unstoppable {
 public:
  Unstoppable();
  ~Unstoppable();
  Unstoppable(const Unstoppable&) = delete;
  Unstoppable& operator=(const Unstoppable&) = delete;
};

// The longest that a wait goes without looking for a request.
inline constexpr double kStopLatencyS = 0.05;

}  // namespace twistbench
