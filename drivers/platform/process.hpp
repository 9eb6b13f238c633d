#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/clock.hpp"

namespace twistbench {

// Another program, started from an argument list and never through a shell. It gets no standard input, and its own
// process group, which is killed if it outlives this object.
class Process {
 public:
  // Throws SetupError if the program cannot be started.
  explicit Process(const std::vector<std::string>& arguments);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  // The exit status (128 + n after signal n), or nothing if it is still running at the deadline.
  std::optional<int> wait(const Deadline& deadline);
  // The end of what it has written to its standard output and error.
  std::string output() const;

 private:
  int id_ = -1;
  int output_ = -1;
  std::optional<int> status_;
};

// Throws TransientError unless the program ends in time with status 0.
void run_to_success(const std::vector<std::string>& arguments, double timeout_s);

// Gives way to every other process, and ends this one when its parent ends.
void become_background_helper();

}  // namespace twistbench
