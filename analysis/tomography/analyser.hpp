#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "analysis/optics/polarization.hpp"
#include "analysis/units.hpp"

namespace twistbench {

// A waveplate and then a polarizer.
struct AnalyserSetting {
  std::string label;
  double waveplate = 0;  // its fast axis
  double polarizer = 0;
  std::optional<Stokes> named{};  // the state that passes, where only its name is known and not the angles
};

// The state that passes whole. A frame's intensity is (S0 + passed · S) / 2.
Stokes passed_state(double waveplate, double polarizer, double retardance);

// H, V, D, A, R and L behind a quarter-wave plate, in an order that turns one optic at a time.
std::vector<AnalyserSetting> six_projections();
// The same states, with R and L made by turning the waveplate. Above, a pair differs only in the polarizer and adds up
// to S0 behind any waveplate; here a crooked one shows in the frames.
std::vector<AnalyserSetting> six_self_checking_projections();

// The least-squares estimate of (S0, S1, S2, S3) from frames behind the given passed states.
struct StokesEstimator {
  std::array<std::vector<double>, 4> weights;  // [parameter][frame]
  std::array<bool, 4> measurable{};
  // Orthonormal combinations of frames that vanish for any light, such as H + V - D - A.
  std::vector<std::vector<double>> redundancies;

  // Throws InputError if the states determine no normalised Stokes parameter.
  explicit StokesEstimator(std::span<const Stokes> passed);
  // For frames that are shares of the light. It takes one frame more than there are states, which holds 1 everywhere.
  static StokesEstimator for_shares(std::span<const Stokes> passed);
};

// Polarizer angles of a 2 x 2 cell of pixels, row by row.
using MosaicAngles = std::array<double, 4>;

// Maps a setting to the states that pass. Nothing else knows what optics an analyser has.
struct Analyser {
  double retardance = kPi / 2;           // 0 without a waveplate
  std::optional<MosaicAngles> mosaic{};  // it then takes the polarizer's place
  bool is_left_handed = false;           // s3 then has the other sign

  // One state, or one for each pixel of a mosaic's cell.
  std::vector<Stokes> passed(const AnalyserSetting& setting) const;
  // Its frames are the settings' states, in order.
  StokesEstimator estimator(std::span<const AnalyserSetting> settings) const;
};

}  // namespace twistbench
