#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "drivers/context.hpp"
#include "drivers/platform/process.hpp"

namespace twistbench {

// A lab's own program that drives one device. docs/python.md has the protocol. Every failure is InstrumentError, and
// none is worth a retry, since nothing is known of the device's state.
class Bridge {
 public:
  // The program starts with the first call. `role` is camera, generator, mount or shutter.
  Bridge(std::vector<std::string> command, std::string role, DriverContext context);
  ~Bridge();
  Bridge(const Bridge&) = delete;
  Bridge& operator=(const Bridge&) = delete;

  std::string identity();
  // Returns the reply's words after "ok". The program has `more_time_s` beyond the timeout.
  std::vector<std::string> call(const std::string& request, std::size_t words = 0, double more_time_s = 0);
  double number(const std::string& word) const;
  // The bytes that follow a reply.
  void read_payload(std::span<char> bytes);

  // Whether it has died or hung. The next call then fails, unless it is restarted.
  bool is_lost() const { return !failure_.empty(); }
  void restart();
  [[noreturn]] void fail(const std::string& reason) const;

 private:
  void start();
  std::string read_line(const Deadline& deadline);
  std::size_t receive(std::span<char> bytes, const Deadline& deadline);
  [[noreturn]] void lose(const std::string& reason);

  std::vector<std::string> command_;
  std::string role_;
  DriverContext context_;
  std::unique_ptr<Process> process_;
  std::string identity_;
  std::string request_;  // the last one
  std::string received_;
  std::string failure_;
};

}  // namespace twistbench
