#include "analysis/nematic/director.hpp"

#include <fmt/core.h>

#include <cmath>

#include "analysis/errors.hpp"

namespace twistbench {
namespace {

void require_within(const char* name, double value, double low, double high, const char* unit) {
  if (value >= low && value <= high) return;
  throw InputError(fmt::format("the {} is {:.10g}{}; the solver takes {} to {}{}", name, value, unit, low, high, unit));
}

}  // namespace

void require_solvable(const Material& material, const DirectorCase& cell, int layers) {
  constexpr double kRounding = 1 - 1e-14;
  require_switchable(material);
  require_within("twist", degrees(cell.twist) * kRounding, -kMaxTwistDeg, kMaxTwistDeg, "°");
  require_within("pretilt", degrees(cell.pretilt) * kRounding, 0, kMaxPretiltDeg, "°");
  require_within("voltage", cell.voltage.volts, 0, kMaxVrms, " V rms");
  require_within("number of layers", layers, 0, kMaxLayers, "");
}

Director uniform_director(double tilt, double twist, int layers) {
  Director director;
  director.midplane_tilt = tilt;
  if (layers == 0) return director;
  director.profile.tilt.assign(layers + 1, tilt);
  director.profile.phi.resize(layers + 1);
  for (int i = 0; i <= layers; ++i) director.profile.phi[i] = twist * i / layers;
  return director;
}

void mirror_front_half(DirectorProfile& profile, double twist) {
  const int layers = profile.layers();
  for (int i = 0; 2 * i <= layers; ++i) {
    profile.phi[i] = 2 * i == layers ? twist / 2 : std::copysign(profile.phi[i], twist);
    profile.phi[layers - i] = twist - profile.phi[i];
    profile.tilt[layers - i] = profile.tilt[i];
  }
}

}  // namespace twistbench
