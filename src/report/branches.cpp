#include "src/report/branches.hpp"

#include <algorithm>
#include <cmath>

namespace twistbench {
namespace {

void add_branches(std::span<const SweepStep> steps, const Branch& empty, std::vector<Branch>& branches) {
  const std::size_t first = branches.size();
  double way = 0;
  for (std::size_t p = 0; p < steps.size(); ++p) {
    if (steps[p].input != empty.input || std::isnan(steps[p].vpp)) continue;
    const double change = branches.size() > first ? steps[p].vpp - steps[branches.back().points.back()].vpp : 0;
    if (branches.size() == first || change * way < 0) branches.push_back(empty);
    if (change != 0) way = change;
    branches.back().is_falling = way < 0;
    branches.back().points.push_back(p);
  }
  if (branches.size() == first + 1) branches.back().is_falling = false;
}

}  // namespace

std::vector<Branch> branches_of(std::span<const SweepStep> steps) {
  std::vector<std::string> inputs;
  std::vector<Branch> branches;
  for (const SweepStep& step : steps) {
    if (std::ranges::count(inputs, step.input) > 0) continue;
    add_branches(steps, {step.input, static_cast<int>(inputs.size())}, branches);
    inputs.push_back(step.input);
  }
  const bool turns = std::ranges::any_of(branches, &Branch::is_falling);
  for (Branch& branch : branches) {
    if (inputs.size() > 1) branch.suffix = ", input " + branch.input;
    if (turns) branch.suffix += branch.is_falling ? ", down" : ", up";
  }
  return branches;
}

}  // namespace twistbench
