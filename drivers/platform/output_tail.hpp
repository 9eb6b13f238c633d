#pragma once

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "drivers/platform/system.hpp"

namespace twistbench {

// Takes all that another program prints, and keeps the end of it.
//
// It is a file that is emptied now and then, and not a pipe: if twistbench is killed, a bridge that prints must not
// fail on a closed pipe before it has switched its generator off.
class OutputTail {
 public:
  OutputTail();
  ~OutputTail();
  OutputTail(const OutputTail&) = delete;
  OutputTail& operator=(const OutputTail&) = delete;

  // For the other program to append to.
  NativeHandle handle() const { return file_; }
  // Without its last line feeds.
  std::string last(std::size_t most_bytes) const;

 private:
  void trim_until_done();

  // Each system has its own.
  static NativeHandle open_file();
  std::size_t file_size() const;
  std::string read_file_end(std::size_t most_bytes) const;
  void empty_file() const;
  void close_file() const;

  NativeHandle file_;
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  bool is_done_ = false;
  std::string earlier_;  // the end of what the file held when it was last emptied
  std::thread trimmer_;
};

}  // namespace twistbench
