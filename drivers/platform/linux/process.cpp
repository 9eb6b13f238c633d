#include "drivers/platform/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <poll.h>
#include <sys/socket.h>
#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {

Process::Process(const std::vector<std::string>& arguments, Pipes pipes) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) pointers.push_back(const_cast<char*>(argument.c_str()));
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  std::array input{-1, -1};
  std::array output{-1, -1};
  // The input is a socket, since writing to a closed pipe would raise a signal, which stops a sweep.
  if (pipes == Pipes::kInputAndOutput && ::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, input.data()) == 0 &&
      ::pipe2(output.data(), O_CLOEXEC) == 0) {
    ::fcntl(output[0], F_SETPIPE_SZ, 1 << 20);
    ::posix_spawn_file_actions_adddup2(&actions, input[0], STDIN_FILENO);
    ::posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
  } else {
    ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    ::posix_spawn_file_actions_adddup2(&actions, output_.handle(), STDOUT_FILENO);
  }
  to_child_ = input[1];
  from_child_ = output[0];
  ::posix_spawn_file_actions_adddup2(&actions, output_.handle(), STDERR_FILENO);
  posix_spawnattr_t attributes;
  ::posix_spawnattr_init(&attributes);
  ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error = ::posix_spawnp(&id_, arguments.at(0).c_str(), &actions, &attributes, pointers.data(), environ);
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&actions);
  for (const int childs_end : {input[0], output[1]}) ::close(childs_end);
  if (error != 0) {
    for (const int descriptor : {to_child_, from_child_}) ::close(descriptor);
    throw SetupError(fmt::format("cannot start {}: {}", arguments[0], std::generic_category().message(error)));
  }
}

Process::~Process() {
  if (!status_) {
    ::kill(-id_, SIGKILL);
    while (::waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  for (const int descriptor : {to_child_, from_child_}) ::close(descriptor);
}

bool Process::write(std::string_view bytes) const {
  return ::send(to_child_, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT) == std::ssize(bytes);
}

void Process::close_input() { ::close(std::exchange(to_child_, -1)); }

std::optional<std::size_t> Process::read(std::span<char> bytes, const Deadline& deadline) const {
  for (; !deadline.passed(); throw_if_stop_requested()) {
    pollfd request{from_child_, POLLIN, 0};
    if (::poll(&request, 1, 1 + static_cast<int>(1000 * std::clamp(deadline.remaining(), 0.0, kStopLatencyS))) <= 0)
      continue;
    const ssize_t count = ::read(from_child_, bytes.data(), bytes.size());
    if (count > 0) return count;
    if (count == 0 || errno != EINTR) return std::nullopt;
  }
  return 0;
}

std::optional<int> Process::wait(const Deadline& deadline) {
  while (!status_) {
    int raw = 0;
    const int ended = ::waitpid(id_, &raw, WNOHANG);
    if (ended == id_) {
      status_ = WIFEXITED(raw) ? WEXITSTATUS(raw) : 128 + WTERMSIG(raw);
    } else if (deadline.passed()) {
      break;
    } else {
      RealClock().sleep(0.002);
    }
  }
  return status_;
}

void stop_with_parent(int parent) {
  ::prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (::getppid() != parent) ::raise(SIGTERM);
}

void become_background_helper() {
  ::setpriority(PRIO_PROCESS, 0, 19);
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
}

}  // namespace twistbench
