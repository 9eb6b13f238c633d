#include "analysis/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <opencv2/core/utility.hpp>
#include <thread>
#include <utility>
#include <vector>

namespace twistbench {
namespace {

std::atomic<int> chosen_thread_count = 0;
thread_local bool inside_parallel_for = false;
thread_local const std::atomic<bool>* cancel_flag = nullptr;

}  // namespace

Cancellation::Cancellation(const std::atomic<bool>* flag) : outer_(std::exchange(cancel_flag, flag)) {}
Cancellation::~Cancellation() { cancel_flag = outer_; }

void throw_if_cancelled() {
  if (cancel_flag != nullptr && *cancel_flag) throw Cancelled();
}

void set_thread_count(int count) {
  chosen_thread_count = count;
  cv::setNumThreads(0);
}

int thread_count() {
  static const int cores = std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, 16);
  const int chosen = chosen_thread_count;
  return chosen > 0 ? chosen : cores;
}

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work) {
  const std::size_t threads = inside_parallel_for ? 1 : std::min<std::size_t>(count, thread_count());
  if (threads <= 1) {
    for (std::size_t i = 0; i < count; ++i) {
      throw_if_cancelled();
      work(i);
    }
    return;
  }
  std::atomic<std::size_t> next = 0;
  std::mutex failure_mutex;
  std::exception_ptr failure;
  std::size_t failed_index = count;
  const auto drain = [&, flag = cancel_flag] {
    const Cancellation inherited(flag);
    inside_parallel_for = true;
    for (std::size_t i = next++; i < count; i = next++) {
      try {
        throw_if_cancelled();
        work(i);
      } catch (...) {
        const std::scoped_lock lock(failure_mutex);
        if (i < failed_index) {
          failed_index = i;
          failure = std::current_exception();
        }
        next = count;
      }
    }
    inside_parallel_for = false;
  };
  {
    std::vector<std::jthread> helpers;
    helpers.reserve(threads - 1);
    for (std::size_t i = 1; i < threads; ++i) helpers.emplace_back(drain);
    drain();
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace twistbench
