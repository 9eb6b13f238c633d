#include "src/platform/console.hpp"

#include <poll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdio>

#include "drivers/stop.hpp"
#include "src/platform/streams.hpp"

namespace twistbench {
namespace {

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

bool write_data(std::string_view text) {
  return std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
}

void write_message(std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = ::write(STDERR_FILENO, text.data(), text.size());
    if (count <= 0) return;
    text.remove_prefix(count);
  }
}

int terminal_columns() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

std::vector<std::string> program_arguments(int count, char** arguments) { return {arguments + 1, arguments + count}; }

bool console_is_terminal() { return ::isatty(STDERR_FILENO) == 1; }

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

void stop_on_signals() {
  handle_signals([](int signal) { request_stop(signal); });
}

void exit_on_signals() {
  handle_signals([](int signal) { ::_exit(128 + signal); });
}

// Whether a Linux computer sleeps is for its desktop to say.
void keep_awake(bool /*is_needed*/) {}

}  // namespace twistbench
