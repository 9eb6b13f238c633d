#include "analysis/nematic/threshold.hpp"

#include <algorithm>
#include <cmath>

namespace twistbench {

Vrms splay_threshold(const Material& material) {
  constexpr double kVacuumPermittivity = 8.8541878128e-12;
  const double anisotropy = material.eps_parallel - material.eps_perpendicular;
  return {kPi * std::sqrt(material.k1_pn * 1e-12 / (kVacuumPermittivity * anisotropy))};
}

// (V_T / V_T0)² = 1 + (Φ/π)² (K3 - 2 K2) / K1 for a twist Φ, as in Sit et al., Phys. Rev. E 109, 054705 (2024).
double threshold_ratio_squared(const Material& material, double twist) {
  return 1 + square(twist / kPi) * (material.k3_pn - 2 * material.k2_pn) / material.k1_pn;
}

Vrms threshold(const Material& material, double twist) {
  return {splay_threshold(material).volts * std::sqrt(std::max(threshold_ratio_squared(material, twist), 0.0))};
}

double threshold_beta(const Material& material, double twist) {
  return twist / kPi / std::sqrt(threshold_ratio_squared(material, twist));
}

// The next order of the same expansion in θm: half of [K3 - (Φ/π)² (K3²/K2 - K3 + K2)] / K1 + γ (V_T / V_T0)².
double onset_stiffness(const Material& material, double twist) {
  const double k2 = material.k2_pn;
  const double k3 = material.k3_pn;
  const double elastic = (k3 - square(twist / kPi) * (k3 * k3 / k2 - k3 + k2)) / material.k1_pn;
  return (elastic + MaterialRatios(material).gamma * threshold_ratio_squared(material, twist)) / 2;
}

}  // namespace twistbench
