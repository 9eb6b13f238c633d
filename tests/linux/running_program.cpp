#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>

#include "drivers/clock.hpp"
#include "src/platform/installation.hpp"
#include "support/program.hpp"

namespace twistbench::testing {

RunningProgram::RunningProgram(const fs::path& folder, const Arguments& arguments, const std::string& input,
                               const std::function<void()>& before_start) {
  std::string program = twistbench_program();
  std::vector<char*> pointers{program.data()};
  for (const std::string& argument : arguments) pointers.push_back(const_cast<char*>(argument.c_str()));
  pointers.push_back(nullptr);
  const std::array streams{streams_.path() / "in", streams_.path() / "out", streams_.path() / "err"};
  for (const fs::path& stream : streams) write_file(stream, &stream == streams.data() ? input : "");
  id_ = ::fork();
  if (id_ != 0) return;
  for (int i = 0; i < 3; ++i) {
    const int stream = ::open(streams[i].c_str(), O_RDWR);
    if (stream < 0 || ::dup2(stream, i) < 0) ::_exit(127);
  }
  if (before_start) before_start();
  if (::chdir(folder.c_str()) == 0) ::execv(program.c_str(), pointers.data());
  ::_exit(127);
}

RunningProgram::~RunningProgram() {
  if (id_ <= 0) return;
  signal(SIGKILL);
  ::waitpid(id_, nullptr, 0);
}

void RunningProgram::signal(int number) const {
  if (id_ > 0) ::kill(id_, number);
}

Outcome RunningProgram::wait() {
  int status = 0;
  for (const Deadline deadline(kLongestRunS); ::waitpid(id_, &status, WNOHANG) == 0; RealClock().sleep(0.002)) {
    if (deadline.passed()) throw std::runtime_error("the program has not ended:\n" + text_of(streams_.path() / "err"));
  }
  id_ = -1;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), text_of(streams_.path() / "out"),
          text_of(streams_.path() / "err")};
}

}  // namespace twistbench::testing
