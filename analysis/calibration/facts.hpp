#pragma once

#include "analysis/calibration/analyser_model.hpp"

// The three facts that fix an analyser, as a least-squares problem.
namespace twistbench::calibration {

enum Fact : std::size_t {
  kFramesAgree,  // one Stokes vector explains all the frames of a region
  kShapeStays,   // each region has the same share of S0 in every point
  kDopIsEven,    // every region has the same degree of polarization
  kFacts
};

struct Unknowns {
  Eigen::VectorXd shared;
  std::vector<Eigen::VectorXd> own;  // for each point
};

// How far each fact may be off beyond the noise, relative and rms. Absent if the fact is not used.
using Slack = std::array<std::optional<double>, kFacts>;

struct FactTally {
  double chi_squared = 0;
  double count = 0;
  double yield = 0;  // Σ (∂variance/∂slack²) / variance: how fast slack takes up misfit
};

// JᵀJ and Jᵀr of one point's weighted residuals r, over the shared unknowns and then its own.
struct PointEquations {
  Eigen::MatrixXd curvature;
  Eigen::VectorXd gradient;
  std::array<FactTally, kFacts> tallies{};
};

// Flicker and fringes scale a frame's own light. An error of angle leaks the others' into a dark one.
inline double variance_for_unit_slack(double light, double mean_light) {
  return 0.75 * square(light) + 0.25 * square(mean_light);
}

std::vector<PointEquations> linearise(const AnalyserModel& model, std::span<const PointReadings> points,
                                      const Unknowns& at, const Slack& slack);

}  // namespace twistbench::calibration
