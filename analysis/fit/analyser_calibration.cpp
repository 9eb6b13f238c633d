#include "analysis/fit/analyser_calibration.hpp"

#include <fmt/core.h>

#include <Eigen/Cholesky>
#include <cmath>
#include <complex>

#include "analysis/errors.hpp"
#include "analysis/units.hpp"

namespace twistbench {
namespace {

// With the waveplate at q, the polarizer at p, a linear input at a and c = cos(retardance), the light is
//   1 + (1 + c)/2 cos 2(p - a) + (1 - c)/2 cos(4q - 2p - 2a),
// and any circular part of the input adds a wave in 2(p - q). Each is one Fourier term.
struct Harmonics {
  double mean = 0;
  std::complex<double> waveplate;
  std::complex<double> circular;
  std::complex<double> polarizer;
  double scatter = 0;     // of one sample
  double wave_error = 0;  // of either part of one term
};

Harmonics fit_harmonics(std::span<const CalibrationSample> samples, double input_angle, bool polarizer_turns) {
  const auto count = static_cast<Eigen::Index>(samples.size());
  const int waves = polarizer_turns ? 3 : 2;
  if (count <= 2 * waves + 1) throw InputError("a calibration needs more frames than it has unknowns");
  Eigen::MatrixXd design = Eigen::MatrixXd::Ones(count, 2 * waves + 1);
  Eigen::VectorXd light(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const auto [q, p, passed] = samples[i];
    const std::array phases{4 * q - 2 * p - 2 * input_angle, 2 * (p - q), 2 * (p - input_angle)};
    for (int k = 0; k < waves; ++k) design.block<1, 2>(i, 1 + 2 * k) << std::cos(phases[k]), std::sin(phases[k]);
    light(i) = passed;
  }
  const Eigen::MatrixXd normal = design.transpose() * design;
  const Eigen::VectorXd terms = normal.ldlt().solve(design.transpose() * light);
  const auto wave = [&](int k) { return k < waves ? std::complex(terms(1 + 2 * k), terms(2 + 2 * k)) : 0; };
  const double scatter = (design * terms - light).norm() / std::sqrt(count - terms.size());
  return {terms(0), wave(0), wave(1), wave(2), scatter, scatter * std::sqrt(2.0 / count)};
}

}  // namespace

AnalyserCalibration calibrate_analyser(std::span<const CalibrationSample> samples, double input_angle,
                                       bool polarizer_turns) {
  const double alignment = std::cos(2 * (samples.front().polarizer - input_angle));
  if (!polarizer_turns && alignment < -0.5) {
    throw InputError(
        "a fixed polarizer that is crossed with the input cannot tell the retardance from the power; use an input "
        "within 60° of it");
  }
  const Harmonics fit = fit_harmonics(samples, input_angle, polarizer_turns);
  if (!(fit.mean > 0) || fit.scatter > 0.05 * fit.mean) {
    throw InputError(
        "the light does not follow the law of a waveplate and a polarizer; check that there is light, that the sample "
        "is out, that the power is steady, and each mount's direction");
  }
  const double turning = std::abs(fit.waveplate);
  if (std::abs(fit.circular) > 0.25 * fit.mean || turning < 0.05 * fit.mean) {
    throw InputError(
        "the frames show no linear input passing a waveplate; with a circular input, 84° and 96° of retardance look "
        "alike");
  }

  AnalyserCalibration found;
  double cosine = 0;
  double polarizer_phase = 0;
  double phase_variance = square(fit.wave_error / turning);
  if (polarizer_turns) {
    const double passing = std::abs(fit.polarizer);
    if (passing < 0.05 * fit.mean) throw InputError("the waveplate acts as a half-wave plate, which cannot measure s3");
    cosine = (passing - turning) / (passing + turning);
    polarizer_phase = std::arg(fit.polarizer);
    found.polarizer_offset = {polarizer_phase / 2, fit.wave_error / passing / 2};
    phase_variance += square(fit.wave_error / passing);
  } else {
    const double contrast = turning / fit.mean;
    cosine = (1 - contrast * (2 + alignment)) / (1 + contrast * alignment);
  }
  if (std::abs(cosine) > std::cos(radians(10)))
    throw InputError(
        fmt::format("the retardance comes out near {}°, which is no quarter-wave plate", cosine > 0 ? 0 : 180));
  found.retardance = {std::acos(cosine), 1.5 * fit.wave_error / fit.mean / std::sqrt(1 - square(cosine))};
  found.waveplate_offset = {std::remainder(std::arg(fit.waveplate) + polarizer_phase, 2 * kPi) / 4,
                            std::sqrt(phase_variance) / 4};
  return found;
}

}  // namespace twistbench
