#include "analysis/nematic/genetic_solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "analysis/errors.hpp"
#include "analysis/nematic/evolution.hpp"
#include "analysis/nematic/imt_rule.hpp"
#include "analysis/nematic/threshold.hpp"
#include "analysis/vectorized.hpp"

namespace twistbench {
namespace {

constexpr double kInfeasible = std::numeric_limits<double>::infinity();

// A candidate state. The alternation holds b = β / cos²θm between passes: with β itself held, as printed, the θm
// equation has no root at large twists.
struct State {
  double max_tilt = 0;
  double b = 0;
};

// The three integrals of Sit et al., Phys. Rev. E 109, 054705 (2024), from θ = 0. With s = sin²θ, κ, τ and γ as in
// MaterialRatios, and g the paper's function of θ, θm and β:
//   depth   = ∫ √(1 + κ s) / g dθ
//   voltage = ∫ √(1 + κ s) / ((1 + γ s) g) dθ, which up to θm must be π/2 V/V_T0
//   twist   = β ∫ √(1 + κ s) / (cos²θ (1 + τ s) g) dθ, which up to θm must be half the cell's twist
// The costs are the squared misses of those two conditions. NaN where g² is negative.
struct PaperIntegrals {
  double depth = 0;
  double voltage = 0;
  double twist = 0;
};

double stretch(double tilt) { return std::asinh(std::tan(tilt)); }

// Integrates over w = asinh(tan θ) up to `end`; `top` is the w of θm. In w, nothing cancels near 90°.
TWISTBENCH_VECTORIZED PaperIntegrals integrate(const ImtRule& rule, const MaterialRatios ratios, double top, double b,
                                               double end) {
  const double top_remainder = -std::expm1(-2 * top);
  const double top_sin2 = square(top_remainder / (2 - top_remainder));
  const double norm = 1 / square(2 - top_remainder);
  const double top_field = 1 / (1 + ratios.gamma * top_sin2);
  const double top_twist = 1 + ratios.tau * top_sin2;
  const double torque = ratios.twist_over_splay * b * b / top_twist;
  const double* nodes = rule.nodes.data();
  const double* complements = rule.complements.data();
  const double* weights = rule.weights.data();
  const int count = static_cast<int>(rule.nodes.size());
  double depth = 0;
  double voltage = 0;
  double twist = 0;
#pragma omp simd reduction(+ : depth, voltage, twist)
  for (int i = 0; i < count; ++i) {
    const double remainder = -std::expm1(-2 * end * nodes[i]);
    const double gap = top - end + end * complements[i];
    const double shortfall = -std::expm1(-2 * gap) * (remainder + (1 - remainder) * top_remainder) * norm;
    const double sin2 = square(remainder / (2 - remainder));
    const double field = 1 / (1 + ratios.gamma * sin2);
    const double turning = (1 - shortfall) / (1 + ratios.tau * sin2);
    const double g2_over_cos2 =
        shortfall * (field * top_field + torque * turning * (top_twist - ratios.tau * (1 - sin2)));
    const double step = weights[i] * std::sqrt((1 + ratios.kappa * sin2) / g2_over_cos2);
    depth += step;
    voltage += step * field;
    twist += step * turning;
  }
  return {end * depth, end * voltage, end * b * twist};
}

class GeneticSolver {
 public:
  GeneticSolver(const Material& material, const DirectorCase& cell, const GeneticSettings& settings)
      : ratios_(material),
        cell_(cell),
        drive_(cell.voltage.volts / splay_threshold(material).volts),
        settings_(settings),
        rule_(settings.imt_nodes),
        random_(settings.seed) {}

  GeneticSolution solve(int layers) {
    find_midplane();
    require_accurate_quadrature();
    GeneticSolution solution;
    solution.director.midplane_tilt = state_.max_tilt;
    solution.director.beta = std::copysign(state_.b * square(std::cos(state_.max_tilt)), cell_.twist);
    if (layers > 0) solution.director.profile = find_profile(layers);
    solution.report = report_;
    return solution;
  }

 private:
  PaperIntegrals to_midplane(const State& state, const ImtRule& rule) const {
    const double top = stretch(state.max_tilt);
    return integrate(rule, ratios_, top, state.b, top);
  }
  double tilt_cost(const State& state) const { return square(drive_ - 2 / kPi * to_midplane(state, rule_).voltage); }
  double beta_cost(const State& state) const {
    return square(std::abs(cell_.twist) - 2 * to_midplane(state, rule_).twist);
  }

  [[noreturn]] void fail(const std::string& reason) const {
    throw SolverError(
        fmt::format("the genetic algorithm did not converge at {:.6g}° of twist and {:.6g} V rms: {}. Change its "
                    "settings or use the direct method",
                    degrees(cell_.twist), cell_.voltage.volts, reason));
  }

  void find_midplane() {
    const EvolutionTask tilt_task{[&](double tilt) { return tilt_cost({tilt, state_.b}); }, 0, kPi / 2, kPi / 2,
                                  settings_.generations};
    EvolutionTask beta_task{[&](double b) { return beta_cost({state_.max_tilt, b}); }, 0, 1, std::nullopt,
                            settings_.generations};
    do {
      if (report_.passes++ == settings_.max_passes) {
        fail(fmt::format("after {} passes the costs are {:.2g} (θm) and {:.2g} (β)", settings_.max_passes,
                         report_.tilt_cost, report_.beta_cost));
      }
      // An early pass may have no root, which drives θm to 0, where the integrals are undefined.
      state_.max_tilt = std::max(evolve(tilt_task, settings_, random_).gene, 1e-9);
      beta_task.first_high = 2 * std::max(state_.b, 0.5);
      if (cell_.twist != 0) state_.b = evolve(beta_task, settings_, random_).gene;
      report_.tilt_cost = tilt_cost(state_);
      report_.beta_cost = beta_cost(state_);
    } while (!(report_.tilt_cost < settings_.cost_tolerance && report_.beta_cost < settings_.cost_tolerance));
  }

  // A low cost proves nothing if the rule that computed it is too coarse.
  void require_accurate_quadrature() const {
    const PaperIntegrals used = to_midplane(state_, rule_);
    const PaperIntegrals finer = to_midplane(state_, ImtRule(std::min(2 * settings_.imt_nodes, 600)));
    const double error = std::max(std::abs(used.voltage - finer.voltage), std::abs(used.twist - finer.twist));
    if (!(error < std::max(1e-6, std::sqrt(settings_.cost_tolerance)))) {
      fail(fmt::format("{} IMT nodes leave an error of {:.1g} in the integrals", settings_.imt_nodes, error));
    }
  }

  Individual evolve_until_converged(const EvolutionTask& task, double tolerance) {
    for (int attempt = 0;; ++attempt) {
      const Individual best = evolve(task, settings_, random_);
      if (best.cost < tolerance) return best;
      if (attempt == settings_.max_reruns) fail(fmt::format("the cost at one depth stays at {:.2g}", best.cost));
      ++report_.reruns;
    }
  }

  DirectorProfile find_profile(int layers) {
    const double top = stretch(state_.max_tilt);
    const double half_depth = to_midplane(state_, rule_).depth;
    const auto up_to = [&](double tilt) {
      return integrate(rule_, ratios_, top, state_.b, std::min(stretch(tilt), top));
    };
    DirectorProfile profile{std::vector<double>(layers + 1), std::vector<double>(layers + 1)};
    // dθ/dz at the surface, where it is steepest, predicts the first step.
    double expected_step = std::min(1e-6 / up_to(1e-6).depth * 2 * half_depth / layers, state_.max_tilt);
    for (int i = 1; 2 * i < layers; ++i) {
      const double previous = profile.tilt[i - 1];
      const double spread = std::max(settings_.depth_spread, 2 * expected_step);
      const auto cost = [&, z = static_cast<double>(i) / layers](double tilt) {
        return tilt > state_.max_tilt ? kInfeasible : square(z * half_depth - up_to(tilt).depth / 2);
      };
      const Individual best =
          evolve_until_converged({cost, std::max(previous - spread, 0.0), std::min(previous + spread, state_.max_tilt),
                                  kPi / 2, settings_.depth_generations},
                                 settings_.cost_tolerance);
      report_.worst_depth_cost = std::max(report_.worst_depth_cost, best.cost);
      profile.tilt[i] = best.gene;
      profile.phi[i] = up_to(best.gene).twist;
      expected_step = best.gene - previous;
    }
    if (layers % 2 == 0) profile.tilt[layers / 2] = state_.max_tilt;
    mirror_front_half(profile, cell_.twist);
    return profile;
  }

  MaterialRatios ratios_;
  DirectorCase cell_;
  double drive_;  // V / V_T0
  GeneticSettings settings_;
  ImtRule rule_;
  Random random_;
  State state_;
  GeneticReport report_;
};

}  // namespace

GeneticSolution genetic_solution(const Material& material, const DirectorCase& cell, int layers,
                                 const GeneticSettings& settings) {
  require_solvable(material, cell, layers);
  require_valid(settings);
  if (cell.pretilt != 0) {
    throw InputError(
        "the genetic algorithm solves the paper's equations, which have no pretilt: use the direct method");
  }
  const bool flat =
      cell.voltage.volts <= threshold(material, cell.twist).volts && threshold_ratio_squared(material, cell.twist) > 0;
  GeneticSolution solution = flat ? GeneticSolution{uniform_director(0, cell.twist, layers), {}}
                                  : GeneticSolver(material, cell, settings).solve(layers);
  if (onset_stiffness(material, cell.twist) < 0) {
    solution.director.finding =
        Finding::warning("bistable_near_threshold", {{"twist_deg", std::abs(degrees(cell.twist))}});
  }
  return solution;
}

}  // namespace twistbench
