#include "src/platform/console.hpp"

#include <fmt/core.h>

#include <atomic>
#include <cerrno>
#include <mutex>
#include <system_error>

#include "drivers/stop.hpp"
#include "src/platform/streams.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::mutex console_mutex;
std::string status_line;
std::atomic<bool> is_silent = false;

constexpr std::string_view kEraseLine = "\r\x1b[K";

void write_line(const std::string& line) {
  const std::scoped_lock lock(console_mutex);
  write_message(fmt::format("{}{}\n{}", status_line.empty() ? "" : kEraseLine, line, status_line));
}

}  // namespace

void print_data(std::string_view text) {
  if (!write_data(text)) {
    throw_if_stop_requested();
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void silence_console() { is_silent = true; }

void say(std::string_view message) {
  if (!is_silent) write_line(printable(message));
}

void warn(std::string_view message) { write_line("warning: " + printable(message)); }

void shout(std::string_view message) {
  const std::string rule(72, '!');
  const std::string text = fmt::format("{0}\n{1}\n{0}", rule, printable(message));
  write_line(console_is_terminal() ? fmt::format("\a\x1b[1;31m{}\x1b[0m", text) : text);
}

void show_status(std::string_view line) {
  if (is_silent || !console_is_terminal()) return;
  const int columns = terminal_columns();
  const std::scoped_lock lock(console_mutex);
  status_line = printable(line.substr(0, columns > 1 ? columns - 1 : 79));
  write_message(fmt::format("{}{}", kEraseLine, status_line));
}

}  // namespace twistbench
