#pragma once

#include <atomic>
#include <cstddef>
#include <exception>
#include <functional>

namespace twistbench {

// 0 means one thread for each core. Any call also switches off OpenCV's own pool, which would exceed the count and
// gains nothing on the small pictures that it is given.
void set_thread_count(int count);
int thread_count();

class Cancelled : public std::exception {
 public:
  const char* what() const noexcept override { return "the computation was cancelled"; }
};

// While one exists, what its thread computes ends in Cancelled soon after another thread sets the flag.
class Cancellation {
 public:
  explicit Cancellation(const std::atomic<bool>* flag);
  ~Cancellation();
  Cancellation(const Cancellation&) = delete;
  Cancellation& operator=(const Cancellation&) = delete;

 private:
  const std::atomic<bool>* outer_;
};
void throw_if_cancelled();

// Runs work(0) ... work(count - 1) in any order. If several throw, the lowest index's exception is rethrown, so not
// even an error depends on the number of threads. A nested call runs on its caller's thread.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace twistbench
