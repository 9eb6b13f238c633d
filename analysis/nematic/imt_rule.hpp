#pragma once

#include <vector>

namespace twistbench {

// The quadrature of Iri, Moriguti and Takasawa on [0, 1]: the trapezoid rule after a substitution whose every
// derivative vanishes at both ends, so integrable singularities there do no harm.
struct ImtRule {
  std::vector<double> nodes;
  std::vector<double> complements;  // 1 - node, with its own full precision
  std::vector<double> weights;

  explicit ImtRule(int node_count);
};

}  // namespace twistbench
