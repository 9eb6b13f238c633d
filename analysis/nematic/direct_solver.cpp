#include "analysis/nematic/direct_solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <cstdint>
#include <utility>

#include "analysis/errors.hpp"
#include "analysis/nematic/half_cell.hpp"
#include "analysis/nematic/threshold.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

// HalfCell gives the voltage that holds a state with mid-plane tilt θm. This file inverts that function.
//
// Voltages are "drives", (V / V_T0)², where V_T0 is the threshold without twist. Tilts are w = asinh(tan θ), and `top`
// is the w of θm. Just above threshold, drive = threshold + stiffness θm² (threshold.hpp has both). Far above it, top ≈
// π/2 √(drive / (1 + κ)), with κ = K3/K1 - 1.
struct Problem {
  MaterialRatios ratios;
  double drive;
  double threshold;
  double stiffness;
};

// A stretch over which the voltage falls as the tilt rises: between its two voltages, two states are stable.
struct Fold {
  double lower_top;
  double upper_top;
  double jump_up_drive;
  double jump_down_drive;
};

// Up to 120°, a seeded survey of materials in the tests finds folds only where the onset stiffness is negative.
bool may_fold(const Problem& problem, const DirectorCase& cell) {
  return problem.stiffness < 0.1 * std::max(problem.threshold, 1.0) || std::abs(cell.twist) > radians(120);
}

std::optional<Fold> find_fold(HalfCell& half, const Problem& problem) {
  std::optional<Fold> fold;
  double last_top = half.surface();
  double last_drive = last_top == 0 ? problem.threshold : half.take_state(last_top);
  if (last_top == 0 && problem.stiffness < 0) fold = Fold{0, 0, last_drive, last_drive};
  while (last_top < 6) {
    const double top = last_top + 0.005 + 0.03 * last_top;
    const double drive = half.take_state(top);
    if (drive < last_drive) {
      if (!fold) fold = Fold{last_top, top, last_drive, drive};
      if (drive <= fold->jump_down_drive) {
        fold->upper_top = top;
        fold->jump_down_drive = drive;
      }
    }
    last_top = top;
    last_drive = drive;
  }
  return fold;
}

Finding bistability(const Material& material, const DirectorCase& cell, const Fold& fold) {
  const auto volts = [&](double drive) { return splay_threshold(material).volts * std::sqrt(std::max(drive, 0.0)); };
  return Finding::warning("bistable", {{"twist_deg", std::abs(degrees(cell.twist))},
                                       {"low_vrms", volts(fold.jump_down_drive)},
                                       {"high_vrms", volts(fold.jump_up_drive)}});
}

// Joins the growth at threshold, W² = excess / stiffness, to the high-voltage slope.
double estimate_top(const Problem& problem, double surface) {
  const double excess = problem.drive - problem.threshold;
  const double stiffness = std::max(problem.stiffness, 0.1);
  if (excess <= 0) {
    const double below = std::max(1 - problem.drive / std::max(problem.threshold, 1e-3), 1e-12);
    return std::min(surface / std::sqrt(below), surface + std::cbrt(surface / stiffness));
  }
  const double near_threshold = std::sqrt(excess / stiffness);
  const double far_above = kPi / 2 * std::sqrt(excess / (1 + problem.ratios.kappa));
  const double share = 1 / (1 + square(near_threshold / 3));
  return std::max(share * near_threshold + (1 - share) * far_above, surface + std::cbrt(surface / stiffness) / 2);
}

// Leaves `half` in the state that the voltage holds, searching from `start` towards the side where it lies.
bool find_state(HalfCell& half, const Problem& problem, double start) {
  // Without pretilt, √(V² - V_T²) is almost proportional to the tilt, at threshold and far above it.
  const double offset = half.surface() == 0 ? problem.threshold : std::min(problem.threshold, 0.0) - 1;
  const auto straighten = [&](double drive) {
    return std::copysign(std::sqrt(std::abs(drive - offset)), drive - offset);
  };
  const double target = straighten(problem.drive);
  const double tolerance = 4e-15 * std::max(problem.drive, 1.0);
  double drive_error = 0;
  const auto residual = [&](double top) {
    const double drive = half.take_state(top);
    drive_error = std::abs(drive - problem.drive);
    return drive_error < tolerance ? 0 : straighten(drive) - target;
  };

  double near = start;
  double near_value = residual(near);
  if (near_value == 0) return true;
  double factor = std::clamp(std::pow(target / std::max(near_value + target, 1e-300), 1.3), 0.5, 2.0);
  double far = near * factor;
  double far_value = residual(far);
  for (int widening = 0; near_value * far_value > 0; ++widening) {
    if (widening == 200) return false;
    factor = std::clamp(square(factor), 0.25, 4.0);
    near = std::exchange(far, far * factor);
    near_value = std::exchange(far_value, residual(far));
  }
  if (!std::isfinite(near_value) || !std::isfinite(far_value)) return false;
  if (far_value == 0) return true;
  if (near > far) {
    std::swap(near, far);
    std::swap(near_value, far_value);
  }
  std::uintmax_t evaluations = 200;
  boost::math::tools::toms748_solve(residual, near, far, near_value, far_value,
                                    boost::math::tools::eps_tolerance<double>(50), evaluations);
  return drive_error < 1e-10 * std::max(problem.drive, 1.0);
}

// So close to threshold, the leading order is exact and the integrals would only return rounding noise.
Director onset_director(const Material& material, const DirectorCase& cell, double tilt, int layers) {
  Director director = uniform_director(tilt, cell.twist, layers);
  director.beta = threshold_beta(material, cell.twist);
  for (int i = 0; layers > 0 && i <= layers; ++i) {
    director.profile.tilt[i] = tilt * std::sin(kPi * std::min(i, layers - i) / layers);
  }
  return director;
}

Director sample_state(const HalfCell& half, const Problem& problem, const DirectorCase& cell, int layers) {
  Director director;
  director.midplane_tilt = std::atan(std::sinh(half.top()));
  if (problem.drive > 0) director.beta = std::copysign(half.beta(std::sqrt(problem.drive)), cell.twist);
  if (layers == 0) return director;
  director.profile.tilt.resize(layers + 1);
  director.profile.phi.resize(layers + 1);
  half.sample(director.profile);
  director.profile.tilt[0] = cell.pretilt;
  mirror_front_half(director.profile, cell.twist);
  return director;
}

Director solve_branch(const Material& material, const DirectorCase& cell, const Problem& problem,
                      const std::optional<Fold>& fold, int layers) {
  const bool past_jump = fold && problem.drive > fold->jump_up_drive;
  if (cell.pretilt == 0) {
    const double excess = problem.drive - problem.threshold;
    if (cell.voltage.volts <= threshold(material, cell.twist).volts && problem.threshold >= 0 &&
        !(past_jump && fold->lower_top > 0)) {
      return uniform_director(0, cell.twist, layers);
    }
    if (!past_jump && excess < 1e-10 * problem.stiffness) {
      return onset_director(material, cell, std::sqrt(std::max(excess, 0.0) / problem.stiffness), layers);
    }
  }
  for (int refinement = 0; refinement < 6; ++refinement) {
    HalfCell half(problem.ratios, cell.twist, cell.pretilt, refinement);
    double start = estimate_top(problem, half.surface());
    if (fold) start = past_jump || fold->lower_top == 0 ? std::max(fold->upper_top, 1e-6) : fold->lower_top;
    if (find_state(half, problem, start) && half.verified()) return sample_state(half, problem, cell, layers);
  }
  throw SolverError(
      fmt::format("no director profile could be verified at {:.6g}° of twist, {:.6g}° of pretilt and {:.6g} V rms",
                  degrees(cell.twist), degrees(cell.pretilt), cell.voltage.volts));
}

}  // namespace

Director direct_solution(const Material& material, const DirectorCase& cell, int layers) {
  throw_if_cancelled();
  require_solvable(material, cell, layers);
  // A pretilt this small moves nothing by 1e-10 rad, even at threshold, and its square would underflow.
  const DirectorCase solved{cell.twist, cell.voltage, cell.pretilt < 1e-33 ? 0 : cell.pretilt};
  const Problem problem{MaterialRatios(material), square(cell.voltage.volts / splay_threshold(material).volts),
                        threshold_ratio_squared(material, cell.twist), onset_stiffness(material, cell.twist)};
  std::optional<Fold> fold;
  if (may_fold(problem, solved)) {
    HalfCell half(problem.ratios, solved.twist, solved.pretilt, 0);
    fold = find_fold(half, problem);
  }
  Director director = solve_branch(material, solved, problem, fold, layers);
  if (fold) director.finding = bistability(material, solved, *fold);
  return director;
}

}  // namespace twistbench
