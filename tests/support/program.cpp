#include "support/program.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <stdexcept>

#include "drivers/clock.hpp"

namespace twistbench::testing {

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

Outcome Lab::run(const Arguments& arguments, const std::string& input) const {
  return RunningProgram(path(), arguments, input).wait();
}

Outcome Lab::succeed(const Arguments& arguments, const std::string& input) const {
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
