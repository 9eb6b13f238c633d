#pragma once

#include <span>
#include <string>
#include <vector>

namespace twistbench {

// Points with one input, in their order, over which the voltage goes one way.
struct Branch {
  std::string input;
  int input_number = 0;
  bool is_falling = false;  // and it has risen elsewhere
  std::vector<std::size_t> points{};
  // Such as ", input D, down". It names only what tells the branches apart.
  std::string suffix{};
};

struct SweepStep {
  std::string input;
  double vpp = 0;  // NaN if unknown; the point is then in no branch
};

std::vector<Branch> branches_of(std::span<const SweepStep> steps);

}  // namespace twistbench
