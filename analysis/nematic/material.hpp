#pragma once

#include <optional>
#include <string>

#include "analysis/finding.hpp"
#include "analysis/units.hpp"

namespace twistbench {

// n = a + b/λ² + c/λ⁴, with λ in µm.
struct CauchyLaw {
  double a = 1;
  double b = 0;
  double c = 0;

  double at(double wavelength_nm) const {
    const double inverse_square = 1 / square(wavelength_nm / 1000);
    return a + inverse_square * (b + inverse_square * c);
  }
};

struct WavelengthRange {
  double low_nm = 0;
  double high_nm = 0;
};

struct Material {
  double k1_pn = 0;  // splay
  double k2_pn = 0;  // twist
  double k3_pn = 0;  // bend
  double eps_parallel = 0;
  double eps_perpendicular = 0;
  CauchyLaw n_o;
  CauchyLaw n_e;
  std::optional<double> viscosity_pa_s{};
  std::optional<WavelengthRange> index_range{};  // where the indices were measured
  std::string name{};
};

// The paper's dimensionless constants.
struct MaterialRatios {
  double kappa;  // K3/K1 - 1
  double tau;    // K3/K2 - 1
  double gamma;  // Δε/ε⊥
  double twist_over_splay;

  explicit MaterialRatios(const Material& material);
};

// Throws InputError unless every constant is physical and a field can tilt the director.
void require_switchable(const Material& material);

// If the indices have to be extrapolated to this wavelength.
std::optional<Finding> dispersion_finding(const Material& material, double wavelength_nm);
// The same in words.
std::optional<std::string> dispersion_warning(const Material& material, double wavelength_nm);

}  // namespace twistbench
