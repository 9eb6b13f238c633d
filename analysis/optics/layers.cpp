#include "analysis/optics/layers.hpp"

#include <algorithm>
#include <stdexcept>

#include "analysis/nematic/threshold.hpp"
#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

// The retardance of one layer, were it tilted throughout as at each of the first `count` depths: 2π dz / λ times the
// birefringence at tilt θ. That is n_o n_e / √(n_o² cos²θ + n_e² sin²θ) - n_o from the index ellipsoid, or in the
// paper's model (n_e - n_o) cos²θ.
TWISTBENCH_VECTORIZED std::vector<double> layer_retardances(const DirectorProfile& profile, int count,
                                                            const LayerOptics optics, OpticalModel model) {
  std::vector<double> result(count);
  const double* tilt = profile.tilt.data();
  double* out = result.data();
  const double phase = optics.phase_per_index / profile.layers();
  const double flattening = 1 - square(optics.n_o / optics.n_e);
  if (model == OpticalModel::kPaper) {
#pragma omp simd
    for (int i = 0; i < count; ++i) out[i] = phase * (optics.n_e - optics.n_o) * square(std::cos(tilt[i]));
  } else {
#pragma omp simd
    for (int i = 0; i < count; ++i) {
      out[i] = phase * optics.n_o * (1 / std::sqrt(1 - flattening * square(std::cos(tilt[i]))) - 1);
    }
  }
  return result;
}

// Steps through the cell in the director's own frame, each the exponential of
// i (correction σx + twist σy - half_delay σz).
struct Steps {
  std::vector<double> half_delay;
  std::vector<double> twist;
  std::vector<double> correction;

  explicit Steps(int count) : half_delay(count), twist(count), correction(count) {}
};

TWISTBENCH_VECTORIZED Jones multiply(Steps& steps) {
  const int count = static_cast<int>(steps.twist.size());
  std::vector<double> cosines(count);
  double* cosine = cosines.data();
  double* half_delay = steps.half_delay.data();
  double* twist = steps.twist.data();
  double* correction = steps.correction.data();
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double angle = std::sqrt(square(half_delay[i]) + square(twist[i]) + square(correction[i]) + 1e-300);
    const double sinc = std::sin(angle) / angle;
    // Not cos(angle): the compiler would fuse the pair into a sincos, which has no vector form.
    cosine[i] = 1 - 2 * square(std::sin(angle / 2));
    half_delay[i] *= sinc;
    twist[i] *= sinc;
    correction[i] *= sinc;
  }
  Jones product;
  for (int i = 0; i < count; ++i) product = Jones{{cosine[i], -half_delay[i]}, {twist[i], correction[i]}} * product;
  return product;
}

// The paper's uniformly twisted layers, each with its trapezoid-rule retardance.
Steps plain_steps(const std::vector<double>& delay, const std::vector<double>& phi, int layers) {
  Steps steps(layers);
  for (int i = 0; i < layers; ++i) {
    steps.half_delay[i] = (delay[i] + delay[i + 1]) / 4;
    steps.twist[i] = phi[i + 1] - phi[i];
  }
  return steps;
}

// A fourth-order Magnus step over each pair of layers. For dJ/dz = M(z) J, a step of length h is the exponential of
// ∫ M dz + h²/12 [M(h) - M(0), M(h/2)]. The integral is Simpson's, and the commutator is the `correction`.
Steps magnus_steps(const std::vector<double>& delay, const std::vector<double>& phi, int layers) {
  Steps steps(layers / 2);
  for (int step = 0, i = 0; i < layers; ++step, i += 2) {
    const double half_delay = (delay[i] + 4 * delay[i + 1] + delay[i + 2]) / 6;
    const double twist = phi[i + 2] - phi[i];
    const double twist_change = 4 * (phi[i + 2] - 2 * phi[i + 1] + phi[i]);
    steps.half_delay[step] = half_delay;
    steps.twist[step] = twist;
    steps.correction[step] = (half_delay * twist_change - twist * (delay[i + 2] - delay[i])) / 6;
  }
  return steps;
}

}  // namespace

LayerOptics::LayerOptics(const Material& material, double thickness_um, double wavelength_nm)
    : n_o(material.n_o.at(wavelength_nm)),
      n_e(material.n_e.at(wavelength_nm)),
      phase_per_index(2 * kPi * thickness_um * 1000 / wavelength_nm) {}

int exact_layer_count(const Material& material, Vrms voltage, const LayerOptics& optics) {
  // The layers must resolve both the retardance and the thin regions at the walls where the tilt rises.
  const MaterialRatios ratios(material);
  const double wall_steepness = kPi * voltage.volts / splay_threshold(material).volts *
                                std::sqrt((1 + ratios.gamma) / std::min(1 + ratios.kappa, 1.0));
  const double wanted = 48 + 1.2 * optics.flat_retardance() + 6 * wall_steepness;
  return 4 * static_cast<int>(std::min(wanted, static_cast<double>(kMaxLayers)) / 4);
}

Jones layered_jones(const DirectorProfile& profile, const LayerOptics& optics, OpticalModel model) {
  const bool exact = model == OpticalModel::kExact;
  if (profile.layers() < 2 || profile.layers() % (exact ? 4 : 2) != 0) {
    throw std::invalid_argument("layered_jones: the layers do not divide into steps");
  }
  const int half = profile.layers() / 2;
  const std::vector<double> delay = layer_retardances(profile, half + 1, optics, model);
  Steps steps = exact ? magnus_steps(delay, profile.phi, half) : plain_steps(delay, profile.phi, half);
  const Jones front = multiply(steps);
  // The back half is the front half in reverse order, which is its mirrored transpose.
  const Jones back{front.a, std::conj(front.b)};
  return Jones::rotation(-profile.phi.back()) * back * front;
}

std::vector<double> accumulated_retardance(const DirectorProfile& profile, const LayerOptics& optics,
                                           OpticalModel model) {
  const std::vector<double> delay = layer_retardances(profile, profile.layers() + 1, optics, model);
  std::vector<double> sums(delay.size());
  for (std::size_t i = 1; i < delay.size(); ++i) sums[i] = sums[i - 1] + (delay[i - 1] + delay[i]) / 2;
  return sums;
}

}  // namespace twistbench
