#include "analysis/nematic/imt_rule.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

namespace twistbench {

// The substitution is x(t) = ∫₀ᵗ ρ / ∫₀¹ ρ with ρ(t) = exp(-1/t - 1/(1 - t)). The nodes are x at equal steps of t, and
// the weights the step times x'.
ImtRule::ImtRule(int node_count) : nodes(node_count), complements(node_count), weights(node_count) {
  const auto density = [](double t) { return std::exp(-1 / t - 1 / (1 - t)); };
  const double step = 1.0 / (node_count + 1);
  const auto mass_of_step = [&](int i) {
    return boost::math::quadrature::gauss<double, 30>::integrate(density, i * step, (i + 1) * step);
  };
  double total = 0;
  for (int i = 0; i < node_count; ++i) {
    total += mass_of_step(i);
    nodes[i] = total;
    weights[i] = step * density((i + 1) * step);
  }
  total += mass_of_step(node_count);
  for (int i = 0; i < node_count; ++i) {
    nodes[i] /= total;
    weights[i] /= total;
    complements[node_count - 1 - i] = nodes[i];
  }
}

}  // namespace twistbench
