#pragma once

#include <exception>

// Every wait in the drivers ends early once a stop has been requested.
namespace twistbench {

class Stopped : public std::exception {
 public:
  explicit Stopped(int signal) : signal_(signal) {}
  int signal() const { return signal_; }
  const char* what() const noexcept override { return "stopped by a signal"; }

 private:
  int signal_;
};

// Safe in a signal handler. The first request stands.
void request_stop(int signal);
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
