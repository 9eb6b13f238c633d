#pragma once

#include "analysis/calibration/facts.hpp"

// Solves the linearised facts together with a Gaussian prior on each kind of unknown, centred on the ideal bench.
namespace twistbench::calibration {

using Widths = std::array<double, kKinds>;

// Wider than any bench that still works: 10% of gain, 30% of flicker, 11° on the sphere and 10° of the waveplate.
inline constexpr Widths kWidest{0.1, 0.3, 0.2, 0.175};
// Holds a kind at its ideal value.
inline constexpr double kNoWidth = 1e-7;

struct KindEvidence {
  double determined = 0;    // how many of its unknowns the data fix, and not the prior
  double size_squared = 0;  // Σ value²
  double significance = 0;  // valueᵀ covariance⁻¹ value
};

struct Posterior {
  Unknowns mean;
  Eigen::MatrixXd covariance;  // of the shared unknowns
  // For each point: how its own unknowns follow the shared ones, and their covariance when those are fixed.
  std::vector<Eigen::MatrixXd> following;
  std::vector<Eigen::MatrixXd> own_covariance;
  std::array<KindEvidence, kKinds> evidence{};
};

// One Gauss-Newton step from `at`.
Posterior solve(const AnalyserModel& model, std::span<const PointEquations> equations, const Unknowns& at,
                const Widths& widths);

// The step in the analyser's angles between two parts of the sweep, if it explains much of the misfit.
struct AngleStep {
  std::size_t first_point = 0;
  Eigen::VectorXd change;
};
// The equations must be those at the posterior's mean.
std::optional<AngleStep> find_angle_step(const AnalyserModel& model, std::span<const PointEquations> equations,
                                         const Posterior& posterior);

}  // namespace twistbench::calibration
