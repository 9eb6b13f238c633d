#pragma once

#include <atomic>
#include <cstdint>

namespace twistbench {

// The experiment's time, in seconds from an arbitrary start.
class Clock {
 public:
  virtual ~Clock() = default;
  virtual double now() const = 0;
  // Throws Stopped if a stop is requested.
  virtual void sleep(double seconds) = 0;

  void sleep_until(double time) { sleep(time - now()); }
};

class RealClock : public Clock {
 public:
  double now() const override;
  void sleep(double seconds) override;
};

// Moves only when somebody sleeps, so a simulated hour takes no time and every run is the same.
class VirtualClock : public Clock {
 public:
  double now() const override { return static_cast<double>(nanoseconds_) * 1e-9; }
  void sleep(double seconds) override;

 private:
  std::atomic<std::int64_t> nanoseconds_ = 0;
};

// A limit on waiting for bytes. It runs in real time under either clock, since the sockets are real.
class Deadline {
 public:
  explicit Deadline(double seconds) : end_(RealClock().now() + seconds) {}
  double remaining() const { return end_ - RealClock().now(); }
  bool passed() const { return remaining() <= 0; }

 private:
  double end_;
};

}  // namespace twistbench
