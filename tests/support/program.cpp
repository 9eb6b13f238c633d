#include "support/program.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <utility>

#include "drivers/clock.hpp"
#include "src/platform/installation.hpp"

namespace twistbench::testing {

RunningProgram::RunningProgram(const fs::path& folder, const std::vector<std::string>& arguments,
                               const std::string& input, const std::function<void()>& before_start) {
  std::string program = program_path().parent_path() / "twistbench";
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
  ::waitpid(std::exchange(id_, -1), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), text_of(streams_.path() / "out"),
          text_of(streams_.path() / "err")};
}

bool eventually(const std::function<bool()>& condition) {
  for (const Deadline deadline(120); !deadline.passed(); RealClock().sleep(0.002)) {
    if (condition()) return true;
  }
  return false;
}

void Lab::write(const std::string& name, const std::string& bytes) const {
  fs::create_directories((*this / name).parent_path());
  write_file(*this / name, bytes);
}

Outcome Lab::run(const std::vector<std::string>& arguments, const std::string& input) const {
  return RunningProgram(path(), arguments, input).wait();
}

Outcome Lab::succeed(const std::vector<std::string>& arguments, const std::string& input) const {
  Outcome outcome = run(arguments, input);
  if (outcome.status != 0)
    throw std::runtime_error(fmt::format("{} ended with status {}:\n{}", arguments[0], outcome.status, outcome.err));
  return outcome;
}

Table Lab::sweep(const std::string& yaml) const {
  fs::remove_all(*this / "run");
  write("sweep.yaml", yaml);
  succeed({"sweep", "sweep.yaml", "--simulate", "--out", "run"});
  return read_csv(*this / "run/results/slices.csv");
}

Table Lab::predict(const std::string& yaml) const {
  write("predict.yaml", yaml);
  return parse_csv(succeed({"predict", "predict.yaml"}).out);
}

std::string Lab::json(const std::string& file, const std::string& pointer) const {
  return nlohmann::json::parse(text_of(*this / file)).at(nlohmann::json::json_pointer(pointer)).dump();
}

double Lab::number(const std::string& file, const std::string& pointer) const { return std::stod(json(file, pointer)); }

std::string paper_cell(const std::string& more) {
  return fmt::format(
      "cell: {{material: 6CHBT, thickness_um: 35, front: {{q: 0}}, back: {{q: 0.5}}, slices: 16, {}}}\nlight: "
      "{{wavelength_nm: 632}}\n",
      more);
}

std::string quick_sweep(const std::string& vpp, const std::string& simulation) {
  return fmt::format("sweep: {{vpp: [{}], settle_s: 0}}\nsimulation: {{relaxation: false, {}}}\n", vpp, simulation);
}

}  // namespace twistbench::testing
