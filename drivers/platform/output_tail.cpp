#include "drivers/platform/output_tail.hpp"

#include <algorithm>

namespace twistbench {

OutputTail::OutputTail() : file_(open_file()), trimmer_([this] { trim_until_done(); }) {}

OutputTail::~OutputTail() {
  {
    const std::scoped_lock lock(mutex_);
    is_done_ = true;
  }
  wake_.notify_one();
  trimmer_.join();
  close_file();
}

void OutputTail::trim_until_done() {
  constexpr std::size_t kLargestBytes = 1U << 20;
  constexpr std::size_t kKeptBytes = 1U << 14;
  constexpr std::chrono::milliseconds kInterval(20);
  std::unique_lock lock(mutex_);
  while (!wake_.wait_for(lock, kInterval, [this] { return is_done_; })) {
    if (file_size() < kLargestBytes) continue;
    earlier_ = read_file_end(kKeptBytes);
    empty_file();
  }
}

std::string OutputTail::last(std::size_t most_bytes) const {
  const std::scoped_lock lock(mutex_);
  std::string text = earlier_ + read_file_end(most_bytes);
  text.erase(0, text.size() - std::min(text.size(), most_bytes));
  while (text.ends_with('\n')) text.pop_back();
  return text;
}

}  // namespace twistbench
