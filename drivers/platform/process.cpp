#include "drivers/platform/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <system_error>

#include "drivers/context.hpp"
#include "drivers/errors.hpp"

namespace twistbench {

Process::Process(const std::vector<std::string>& arguments) : output_(::memfd_create("output", MFD_CLOEXEC)) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) pointers.push_back(const_cast<char*>(argument.c_str()));
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  ::posix_spawn_file_actions_adddup2(&actions, output_, STDOUT_FILENO);
  ::posix_spawn_file_actions_adddup2(&actions, output_, STDERR_FILENO);
  posix_spawnattr_t attributes;
  ::posix_spawnattr_init(&attributes);
  ::posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error = ::posix_spawnp(&id_, arguments.at(0).c_str(), &actions, &attributes, pointers.data(), environ);
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&actions);
  if (error != 0) {
    ::close(output_);
    throw SetupError(fmt::format("cannot start {}: {}", arguments[0], std::generic_category().message(error)));
  }
}

Process::~Process() {
  if (!status_) {
    ::kill(-id_, SIGKILL);
    while (::waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  ::close(output_);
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

std::string Process::output() const {
  constexpr off_t kKept = 400;
  std::string text(kKept, '\0');
  const off_t start = std::max<off_t>(::lseek(output_, 0, SEEK_CUR) - kKept, 0);
  text.resize(std::max<ssize_t>(::pread(output_, text.data(), kKept, start), 0));
  while (text.ends_with('\n')) text.pop_back();
  return text;
}

void run_to_success(const std::vector<std::string>& arguments, double timeout_s) {
  Process process(arguments);
  const std::optional<int> status = process.wait(Deadline(timeout_s));
  if (!status) throw TransientError(fmt::format("{} did not finish in {:.3g} s", arguments[0], timeout_s));
  if (*status != 0) {
    throw TransientError(
        fmt::format("{} ended with status {}: {}", arguments[0], *status, escape_bytes(process.output())));
  }
}

void become_background_helper() {
  ::setpriority(PRIO_PROCESS, 0, 19);
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
}

}  // namespace twistbench
