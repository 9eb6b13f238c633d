#pragma once

#include <vector>

#include "analysis/nematic/director.hpp"
#include "analysis/optics/polarization.hpp"

// From a director profile to a Jones matrix.
namespace twistbench {

enum class OpticalModel { kExact, kPaper };

inline constexpr int kPaperLayers = 100;

struct LayerOptics {
  double n_o = 1;
  double n_e = 1;
  double phase_per_index = 0;  // 2π thickness / wavelength

  LayerOptics(const Material& material, double thickness_um, double wavelength_nm);
  double flat_retardance() const { return phase_per_index * std::abs(n_e - n_o); }
};

// The number of layers with which `layered_jones` keeps the exact model within 1e-4 in each Stokes parameter.
int exact_layer_count(const Material& material, Vrms voltage, const LayerOptics& optics);

// The Jones matrix of a cell whose front director lies along x. The exact model needs a multiple of 4 layers, the
// paper's an even number.
Jones layered_jones(const DirectorProfile& profile, const LayerOptics& optics, OpticalModel model);

// The retardance from the front to each depth of the profile, by the trapezoid rule.
std::vector<double> accumulated_retardance(const DirectorProfile& profile, const LayerOptics& optics,
                                           OpticalModel model);

}  // namespace twistbench
