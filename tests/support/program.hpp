#pragma once

#include <functional>

#include "support/support.hpp"

namespace twistbench::testing {

struct Outcome {
  int status = -1;
  std::string out;
  std::string err;
};

// Words and paths alike, since on Windows a path is no string.
struct Arguments : std::vector<std::string> {
  Arguments(std::vector<std::string> words) : vector(std::move(words)) {}
  Arguments(std::initializer_list<fs::path> words) {
    reserve(words.size());
    for (const fs::path& word : words) push_back(word.string());
  }
};

// So that a program that hangs fails its test, and does not outlive it.
inline constexpr int kLongestRunS = 600;

// The built program, running in a folder of its own.
class RunningProgram {
 public:
  // `before_start` runs in the child, on Linux.
  RunningProgram(const fs::path& folder, const Arguments& arguments, const std::string& input = "",
                 const std::function<void()>& before_start = {});
  ~RunningProgram();
  RunningProgram(const RunningProgram&) = delete;
  RunningProgram& operator=(const RunningProgram&) = delete;

  void signal(int number) const;

  // The process's number on Linux, and its handle on Windows.
  int id() const { return id_; }

  // Throws if the program has not ended within kLongestRunS.
  Outcome wait();

 private:
  ScratchFolder streams_;
  int id_ = -1;
};

// False if the condition does not come true within a generous time.
bool eventually(const std::function<bool()>& condition);

// A scratch folder to run the program in.
class Lab {
 public:
  fs::path operator/(const std::string& name) const { return folder_.path() / name; }
  const fs::path& path() const { return folder_.path(); }

  void write(const std::string& name, const std::string& bytes) const;
  Outcome run(const Arguments& arguments, const std::string& input = "") const;
  // Throws, with the program's messages, unless it ends with status 0.
  Outcome succeed(const Arguments& arguments, const std::string& input = "") const;

  // Sweeps this experiment on simulators into a fresh run/, and returns its slices.
  Table sweep(const std::string& yaml) const;
  // What `predict` says of this experiment.
  Table predict(const std::string& yaml) const;

  // A value of a JSON file at a pointer such as /geometry/center_px/0.
  double number(const std::string& file, const std::string& pointer) const;
  std::string json(const std::string& file, const std::string& pointer) const;

 private:
  ScratchFolder folder_;
};

// The `cell` and `light` of the paper's DP(0,1/2), with these further keys of `cell`.
std::string paper_cell(const std::string& more = "");
// The `sweep` and `simulation` of a quick sweep in which the cell follows at once.
std::string quick_sweep(const std::string& vpp, const std::string& simulation = "");

}  // namespace twistbench::testing
