#include "analysis/nematic/material.hpp"

#include <fmt/core.h>

#include <cmath>

#include "analysis/errors.hpp"

namespace twistbench {

MaterialRatios::MaterialRatios(const Material& material)
    : kappa(material.k3_pn / material.k1_pn - 1),
      tau(material.k3_pn / material.k2_pn - 1),
      gamma(material.eps_parallel / material.eps_perpendicular - 1),
      twist_over_splay(material.k2_pn / material.k1_pn) {}

void require_switchable(const Material& material) {
  for (const double constant :
       {material.k1_pn, material.k2_pn, material.k3_pn, material.eps_parallel, material.eps_perpendicular}) {
    if (!std::isfinite(constant) || constant <= 0) {
      throw InputError("a material's elastic constants and permittivities must all be positive");
    }
  }
  if (material.eps_parallel <= material.eps_perpendicular) {
    throw InputError(
        fmt::format("the material cannot switch: eps_parallel ({}) must exceed eps_perpendicular ({}) for a field to "
                    "tilt the director",
                    material.eps_parallel, material.eps_perpendicular));
  }
}

std::optional<Finding> dispersion_finding(const Material& material, double wavelength_nm) {
  const auto& range = material.index_range;
  if (!range || (wavelength_nm >= range->low_nm && wavelength_nm <= range->high_nm)) return std::nullopt;
  return Finding::warning("extrapolated_indices", {{"wavelength_nm", wavelength_nm},
                                                   {"material", material.name.empty() ? "the material" : material.name},
                                                   {"low_nm", range->low_nm},
                                                   {"high_nm", range->high_nm}});
}

}  // namespace twistbench
