#include "analysis/nematic/gauss_panel.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/legendre.hpp>

namespace twistbench {
namespace {

constexpr int kOrder = GaussPanel::kNodes;

// Monomial coefficients of the polynomial that is 1 at one node and 0 at the others.
std::array<long double, kOrder> lagrange_polynomial(const GaussPanel::Values& nodes, int node) {
  std::array<long double, kOrder> terms{1};
  for (int other = 0; other < kOrder; ++other) {
    if (other == node) continue;
    const long double distance = static_cast<long double>(nodes[node]) - nodes[other];
    for (int p = kOrder - 1; p >= 0; --p) {
      terms[p] = ((p > 0 ? terms[p - 1] : 0) - nodes[other] * terms[p]) / distance;
    }
  }
  return terms;
}

GaussPanel make_panel() {
  using Rule = boost::math::quadrature::gauss<double, kOrder>;
  GaussPanel panel;
  for (int i = 0; i < kOrder / 2; ++i) {
    const int right = kOrder / 2 + i;
    const int left = kOrder / 2 - 1 - i;
    panel.nodes[right] = Rule::abscissa()[i];
    panel.nodes[left] = -Rule::abscissa()[i];
    panel.weights[right] = panel.weights[left] = Rule::weights()[i];
  }
  for (int node = 0; node < kOrder; ++node) {
    const auto terms = lagrange_polynomial(panel.nodes, node);
    for (int p = 0; p < kOrder; ++p) panel.integral_terms[node][p] = static_cast<double>(terms[p] / (p + 1));
    for (int k = 0; k < 2; ++k) {
      const int order = kOrder - 1 - k;
      panel.tail[k][node] = (order + 0.5) * panel.weights[node] * boost::math::legendre_p(order, panel.nodes[node]);
    }
  }
  return panel;
}

}  // namespace

const GaussPanel& GaussPanel::get() {
  static const GaussPanel panel = make_panel();
  return panel;
}

}  // namespace twistbench
