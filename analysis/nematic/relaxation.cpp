#include "analysis/nematic/relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/nematic/threshold.hpp"

namespace twistbench {

double relaxation_time(const Material& material, double thickness_um, Vrms voltage) {
  constexpr double kTypicalViscosityPaS = 0.08;
  // µm² over pN is m² over N.
  const double free_time =
      material.viscosity_pa_s.value_or(kTypicalViscosityPaS) * square(thickness_um / kPi) / material.k1_pn;
  return free_time / std::clamp(std::abs(square(voltage.volts / splay_threshold(material).volts) - 1), 0.2, 1.0);
}

}  // namespace twistbench
