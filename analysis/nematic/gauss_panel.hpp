#pragma once

#include <array>

namespace twistbench {

// A 16-point Gauss-Legendre rule on [-1, 1], with what it takes to integrate up to any point.
struct GaussPanel {
  static constexpr int kNodes = 16;
  using Values = std::array<double, kNodes>;

  Values nodes{};
  Values weights{};
  // integral_terms[node][p]: what a unit value at the node adds to the term x^(p+1) of the integral from 0.
  std::array<Values, kNodes> integral_terms{};
  // Dotted with the values, these give the two highest Legendre coefficients: the interpolation error.
  std::array<Values, 2> tail{};

  static const GaussPanel& get();
};

}  // namespace twistbench
