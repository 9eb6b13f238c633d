#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "drivers/clock.hpp"
#include "drivers/platform/output_tail.hpp"

namespace twistbench {

// Another program, started from an argument list and never through a shell. It gets its own process group, which is
// killed if it outlives this object.
class Process {
 public:
  // Without pipes it gets no input, and its standard output joins its errors.
  enum class Pipes { kNone, kInputAndOutput };

  // Throws SetupError if the program cannot be started.
  explicit Process(const std::vector<std::string>& arguments, Pipes pipes = Pipes::kNone);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // The exit status (128 + n after signal n), or nothing if it is still running at the deadline.
  std::optional<int> wait(const Deadline& deadline);
  // The end of what it has written, other than to a pipe.
  std::string output(std::size_t most_bytes = 400) const { return output_.last(most_bytes); }

  // A few bytes, which a pipe takes at once. False if the program has closed its input.
  bool write(std::string_view bytes) const;
  void close_input();
  // Waits for at least one byte, and returns how many came: 0 at the deadline, and nothing once its output has ended.
  std::optional<std::size_t> read(std::span<char> bytes, const Deadline& deadline) const;

 private:
  NativeHandle id_ = -1;
  OutputTail output_;
  NativeHandle to_child_ = -1;
  NativeHandle from_child_ = -1;
  [[maybe_unused]] NativeHandle job_ = -1;  // Windows' process group
  std::optional<int> status_;
};

// Throws TransientError unless the program ends in time with status 0.
void run_to_success(const std::vector<std::string>& arguments, double timeout_s);

// Gives way to every other process, and ends this one when its parent ends.
void become_background_helper();
// Sends this process the signal to terminate once that one, which started it, has ended.
void stop_with_parent(int parent);

}  // namespace twistbench
