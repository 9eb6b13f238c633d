#include "analysis/errors.hpp"
#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/nematic/half_cell.hpp"
#include "analysis/nematic/imt_rule.hpp"
#include "analysis/nematic/threshold.hpp"
#include "analysis/parallel.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {
namespace {

double largest_gap(const DirectorProfile& a, const DirectorProfile& b) {
  double gap = 0;
  for (int i = 0; i <= a.layers(); ++i)
    gap = std::max({gap, std::abs(a.tilt[i] - b.tilt[i]), std::abs(a.phi[i] - b.phi[i])});
  return gap;
}

// Frank's energy at a fixed voltage, from the profile alone, in units of K1 / 2L.
double free_energy(const Material& material, const DirectorProfile& profile, Vrms voltage) {
  const MaterialRatios ratios(material);
  const int layers = profile.layers();
  double elastic = 0;
  double resistance = 0;
  for (int i = 0; i < layers; ++i) {
    const double sin2 = square(std::sin((profile.tilt[i] + profile.tilt[i + 1]) / 2));
    elastic += layers * ((1 + ratios.kappa * sin2) * square(profile.tilt[i + 1] - profile.tilt[i]) +
                         ratios.twist_over_splay * (1 - sin2) * (1 + ratios.tau * sin2) *
                             square(profile.phi[i + 1] - profile.phi[i]));
    resistance += 1 / (1 + ratios.gamma * sin2) / layers;
  }
  return elastic - square(kPi * voltage.volts / splay_threshold(material).volts) / ratios.gamma / resistance;
}

Material bistable() { return {10, 3, 25, 6.5, 5, {1.5}, {1.6}}; }

}  // namespace

TEST_CASE("the direct solver matches the mid-plane table") {
  const Table table = read_csv(test_data("midplane.csv"));
  REQUIRE(table.size() == 60);
  for (const Row& row : table) {
    CAPTURE(row["twist_deg"], row["vrms"]);
    const Director director = solve_direct(chbt(), {radians(row["twist_deg"]), {row["vrms"]}}, 0);
    CHECK_NEAR(director.midplane_tilt, radians(row["max_tilt_deg"]), 1e-10);
    CHECK_NEAR(threshold(chbt(), radians(row["twist_deg"])).volts, row["threshold_vrms"], 1e-11);
    REQUIRE(director.beta.has_value() == !row.text("beta").empty());
    if (director.beta) CHECK_NEAR(*director.beta, row["beta"], 1e-9 * row["beta"]);
  }
}

TEST_CASE("the direct solver matches the profile table, with and without pretilt") {
  for (const Row& row : read_csv(test_data("profiles.csv"))) {
    CAPTURE(row["twist_deg"], row["pretilt_deg"], row["vrms"], row["z"]);
    const DirectorProfile profile =
        solve_direct(chbt(), {radians(row["twist_deg"]), {row["vrms"]}, radians(row["pretilt_deg"])}).profile;
    CHECK_NEAR(profile.tilt[std::lround(100 * row["z"])], radians(row["tilt_deg"]), 1e-10);
    CHECK_NEAR(profile.phi[std::lround(100 * row["z"])], radians(row["phi_deg"]), 1e-10);
  }
}

TEST_CASE("just above threshold the tilt follows the square-root law and is never flat") {
  for (const double twist : {0.0, kPi / 2}) {
    CHECK(solve_direct(chbt(), {twist, threshold(chbt(), twist)}).midplane_tilt == 0);
    for (const double excess : {1e-13, 1e-11, 1e-9, 1e-7, 1e-5}) {
      const Director director = solve_direct(chbt(), {twist, {threshold(chbt(), twist).volts * (1 + excess)}});
      const double expected =
          std::sqrt(2 * excess * threshold_ratio_squared(chbt(), twist) / onset_stiffness(chbt(), twist));
      CHECK_NEAR(director.midplane_tilt, expected, 3e-3 * expected);
      CHECK_NEAR(*director.beta, threshold_beta(chbt(), twist), 1e-4);
    }
  }
}

TEST_CASE("a small pretilt sags under a twist as the linear theory says") {
  const Material material = chbt();
  const double rate = kPi / 2 * std::sqrt((material.k3_pn - 2 * material.k2_pn) / material.k1_pn);
  CHECK_NEAR(solve_direct(material, {kPi / 2, {0}, 1e-4}).midplane_tilt, 1e-4 / std::cosh(rate / 2), 1e-11);
}

TEST_CASE("random materials are mirror symmetric, tilt ever further and lower their energy") {
  Random random(3);
  for (int draw = 0; draw < repetitions(40, 400); ++draw) {
    const Material material = random_material(random);
    const double twist = radians(random.uniform(0, 110));
    const double pretilt = draw % 2 == 0 ? 0 : radians(random.uniform(0, 10));
    CAPTURE(draw);
    double last_tilt = 0;
    for (const double ratio : {0.0, 0.5, 0.999, 1.01, 1.2, 2.0, 5.0, 20.0, 100.0}) {
      const Vrms voltage{ratio * threshold(material, twist).volts};
      const Director director = solve_direct(material, {twist, voltage, pretilt}, 2000);
      Director mirror = solve_direct(material, {-twist, voltage, pretilt}, 2000);
      for (double& phi : mirror.profile.phi) phi = -phi;
      CHECK(largest_gap(director.profile, mirror.profile) == 0);
      CHECK(director.midplane_tilt >= last_tilt);
      CHECK(!director.warning);
      last_tilt = director.midplane_tilt;
      if (ratio > 1)
        CHECK(free_energy(material, director.profile, voltage) <
              free_energy(material, uniform_director(pretilt, twist, 2000).profile, voltage));
    }
  }
}

TEST_CASE("every case within the limits is solved") {
  Random random(4);
  for (int draw = 0; draw < repetitions(1500, 30000); ++draw) {
    const Material material{
        10, random.uniform(2, 10), random.uniform(5, 35), 5 * (1 + std::exp(random.uniform(-3, 2.3))), 5, {1.5}, {1.6}};
    const double pretilt =
        radians(random.chance(0.5) ? random.uniform(0, kMaxPretiltDeg) : std::exp(random.uniform(-20, 2)));
    const DirectorCase cell{radians(random.uniform(-kMaxTwistDeg, kMaxTwistDeg)),
                            {100 * std::pow(random.uniform(), 3)},
                            draw % 3 == 0 ? 0 : pretilt};
    CAPTURE(draw);
    CHECK(std::isfinite(solve_direct(material, cell, 7).profile.phi[3]));
  }
}

TEST_CASE("up to 120 degrees only a negative onset stiffness folds the voltage back") {
  Random random(5);
  int folds = 0;
  for (int draw = 0; draw < repetitions(1000, 20000); ++draw) {
    const Material material{
        10, random.uniform(1, 15), random.uniform(3, 50), 5 * (1 + std::exp(random.uniform(-4, 2.3))), 5, {1.5}, {1.6}};
    const double twist = radians(random.uniform(0, 120));
    HalfCell half(MaterialRatios(material), twist, draw % 2 == 0 ? 0 : radians(random.uniform(0, 60)), 0);
    bool folded = false;
    double last = 0;
    for (int step = 0; step < 200; ++step) {
      const double drive = half.take_state(half.surface() + 0.001 + 0.03 * step);
      folded = folded || (drive < last && last > 0);
      last = drive;
    }
    folds += folded ? 1 : 0;
    if (folded) CHECK(onset_stiffness(material, twist) < 0);
  }
  CHECK(folds > 20);
}

TEST_CASE("a material with two stable states gets a warning, and jumps at threshold") {
  const double volts = threshold(bistable(), kPi / 2).volts;
  const Director below = solve_direct(bistable(), {kPi / 2, {volts * 0.9999}});
  const Director above = solve_direct(bistable(), {kPi / 2, {volts * (1 + 1e-9)}});
  CHECK(below.midplane_tilt == 0);
  CHECK_NEAR(degrees(above.midplane_tilt), 18.5, 0.1);
  CHECK_THAT(below.warning.value_or(""), mentions("two stable states"));
  CHECK_THAT(above.warning.value_or(""), mentions("two stable states"));
  CHECK(!solve_direct(bistable(), {0.3, {volts}}).warning);
}

TEST_CASE("what cannot be solved is refused") {
  Material negative = chbt();
  negative.eps_parallel = 3;
  CHECK_THROWS_WITH(solve_direct(negative, {1, {2}}), mentions("cannot switch"));
  CHECK_THROWS_AS(solve_direct(chbt(), {kPi, {2}}), InputError);
  CHECK_THROWS_AS(solve_direct(chbt(), {1, {-1}}), InputError);
  CHECK_THROWS_WITH(solve_genetic(chbt(), {1, {2}, 0.01}), mentions("pretilt"));
  CHECK_THROWS_AS(solve_genetic(chbt(), {1, {2}}, 100, {.population = 4, .generations = 2}), SolverError);
  CHECK_THROWS_WITH(solve_genetic(chbt(), {1, {2}}, 0, {.imt_nodes = 10}), mentions("IMT nodes"));
}

TEST_CASE("the IMT rule integrates a square-root singularity") {
  const ImtRule rule(64);
  double sum = 0;
  for (std::size_t i = 0; i < rule.nodes.size(); ++i)
    sum += rule.weights[i] / std::sqrt(rule.complements[i] * (1 + rule.nodes[i]));
  CHECK_NEAR(sum, kPi / 2, 1e-8);
}

TEST_CASE("the genetic algorithm matches the table and the direct solver at every depth") {
  Table table = read_csv(test_data("midplane.csv"));
  std::erase_if(table, [](const Row& row) { return row["vrms"] > 7; });
  const std::size_t seeds = repetitions(1, 20);
  std::vector<double> errors(table.size() * seeds);
  parallel_for(errors.size(), [&](std::size_t i) {
    const Row& row = table[i / seeds];
    const DirectorCase cell{radians(row["twist_deg"]), {row["vrms"]}};
    const Director director = solve_genetic(chbt(), cell, 100, {.seed = i}).director;
    errors[i] = std::max(largest_gap(director.profile, solve_direct(chbt(), cell).profile),
                         std::abs(director.midplane_tilt - radians(row["max_tilt_deg"])));
  });
  print_figure("largest error of the genetic algorithm, rad", std::ranges::max(errors));
  CHECK(std::ranges::max(errors) < 1e-5);
}

TEST_CASE("the genetic algorithm repeats for a seed and differs between seeds") {
  const auto solve = [](std::uint64_t seed) { return solve_genetic(chbt(), {-1, {2}}, 10, {.seed = seed}); };
  CHECK(largest_gap(solve(7).director.profile, solve(7).director.profile) == 0);
  CHECK(largest_gap(solve(7).director.profile, solve(8).director.profile) > 0);
  CHECK(solve(7).report.passes > 1);
  CHECK(*solve(7).director.beta < 0);
}

}  // namespace twistbench::testing
