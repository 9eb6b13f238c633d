#include "src/platform/console.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <mutex>
#include <system_error>

#include "drivers/stop.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::mutex console_mutex;
std::string status_line;
std::atomic<bool> is_silent = false;

constexpr std::string_view kEraseLine = "\r\x1b[K";

// Failures are ignored: with nowhere to write, there is nowhere to report that either.
void write_message(std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(STDERR_FILENO, text.data(), text.size());
    if (count <= 0) return;
    text.remove_prefix(count);
  }
}

void write_line(const std::string& line) {
  const std::scoped_lock lock(console_mutex);
  write_message(fmt::format("{}{}\n{}", status_line.empty() ? "" : kEraseLine, line, status_line));
}

void handle_signals(void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2}) {
    struct sigaction inherited{};
    ::sigaction(signal, nullptr, &inherited);
    // Under nohup, a closed terminal is meant to leave the sweep running.
    if (signal != SIGHUP || inherited.sa_handler != SIG_IGN) ::sigaction(signal, &action, nullptr);
  }
  // A file-size limit then shows as a failed write, as a full disk does.
  action.sa_handler = SIG_IGN;
  ::sigaction(SIGXFSZ, &action, nullptr);
}

}  // namespace

void print_data(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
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

bool console_is_terminal() { return ::isatty(STDERR_FILENO) == 1; }

void show_status(std::string_view line) {
  if (is_silent || !console_is_terminal()) return;
  winsize size{};
  const bool known = ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1;
  const std::scoped_lock lock(console_mutex);
  status_line = printable(line.substr(0, known ? size.ws_col - 1 : 79));
  write_message(fmt::format("{}{}", kEraseLine, status_line));
}

std::optional<std::string> read_line() {
  std::string line;
  for (;;) {
    throw_if_stop_requested();
    pollfd request{STDIN_FILENO, POLLIN, 0};
    if (::poll(&request, 1, static_cast<int>(kStopLatencyS * 1000)) <= 0) continue;
    char byte = 0;
    const ssize_t count = ::read(STDIN_FILENO, &byte, 1);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return std::nullopt;
    if (byte == '\n') return line;
    line += byte;
  }
}

void stop_on_signals() { handle_signals(request_stop); }

void exit_on_signals() {
  handle_signals([](int signal) { ::_exit(128 + signal); });
}

}  // namespace twistbench
