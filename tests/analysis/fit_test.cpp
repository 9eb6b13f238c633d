#include <algorithm>

#include "analysis/errors.hpp"
#include "analysis/fit/cell_fit.hpp"
#include "analysis/fit/jones_estimate.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {
namespace {

constexpr double kNoise = 1e-3;

FitProblem observe(const Cell& nominal, const Cell& truth, const std::vector<std::string>& keys,
                   const std::vector<double>& vpp = {0, 3, 3.4, 4, 5, 6, 8, 12}, const char* input = "H",
                   int seed = 11) {
  FitProblem problem{nominal, 632, OpticalModel::kExact, fit_parameters(keys, nominal, 632), {}};
  Random random(seed);
  for (const double volts : vpp) {
    Observation& observation = problem.observations.emplace_back(
        Observation{Voltage::of(Vpp{volts}, Waveform::kSine).vrms, *named_state(input), {}});
    PlateResponse response(truth, 632, observation.voltage);
    for (int slice = 0; slice < truth.plate.slices; ++slice) {
      SliceVector& vector = observation.slices.emplace_back();
      vector.s = response.of_slice(slice)(observation.input);
      for (double& part : vector.s) part += kNoise * random.normal();
      vector.covariance = {Stokes{square(kNoise), 0, 0}, Stokes{0, square(kNoise), 0}, Stokes{0, 0, square(kNoise)}};
    }
  }
  return problem;
}

bool warns_of(const CellFit& fit, const std::string& text) {
  return std::ranges::any_of(fit.warnings,
                             [&](const std::string& warning) { return warning.find(text) != std::string::npos; });
}

}  // namespace

TEST_CASE("each kind of parameter is recovered within its error") {
  const Cell nominal = dual_plate(true);
  for (const auto& [key, value] : std::map<std::string, double>{{"material.k1_pn", 7.9},
                                                                {"material.k2_pn", 3.9},
                                                                {"material.k3_pn", 9.1},
                                                                {"material.n_e", 1.69},
                                                                {"material.birefringence", 0.13},
                                                                {"rotation_deg", 25},
                                                                {"front.offset_deg", -4},
                                                                {"back.offset_deg", 3},
                                                                {"pretilt_deg", 6},
                                                                {"voltage_gain", 0.82}}) {
    CAPTURE(key);
    Cell truth = nominal;
    fit_parameters(std::vector{key}, nominal, 632)[0].apply(truth, value);
    const CellFit fit = fit_cell(observe(nominal, truth, {key}));
    CHECK_NEAR(fit.values[0].value, value, 4 * fit.values[0].error);
    CHECK_NEAR(fit.reduced_chi_squared, 1, 0.3);
    CHECK(fit.warnings.empty());
  }
}

TEST_CASE("68% of fitted values lie within one standard error") {
  constexpr int kFits = 400;
  Cell nominal = dual_plate();
  nominal.plate.slices = 4;
  Cell truth = nominal;
  truth.thickness_um = 36.1;
  int within = 0;
  for (int seed = 0; seed < kFits; ++seed) {
    const FittedValue found = best_fit(observe(nominal, truth, {"thickness_um"}, {0, 4, 6, 12}, "D", seed)).values[0];
    within += std::abs(found.value - truth.thickness_um) < found.error ? 1 : 0;
  }
  // Three binomial deviations. Errors that are 20% too large or too small fail.
  CHECK_NEAR(static_cast<double>(within) / kFits, 0.683, 0.07);
}

TEST_CASE("a continuous plate is fitted too") {
  Cell nominal = dual_plate(true);
  nominal.plate.continuous = true;
  Cell truth = nominal;
  truth.thickness_um = 30.1;
  CHECK_NEAR(fit_cell(observe(nominal, truth, {"thickness_um"})).values[0].value, 30.1, 0.005);
}

TEST_CASE("what the data cannot determine is said plainly") {
  const Cell cell = dual_plate(true);
  CHECK(warns_of(fit_cell(observe(cell, cell, {"thickness_um", "material.birefringence"})),
                 "cannot determine thickness_um together with material.birefringence"));
  CHECK(warns_of(fit_cell(observe(cell, cell, {"voltage_gain", "material.k1_pn", "material.k2_pn", "material.k3_pn"})),
                 "cannot determine voltage_gain"));
  const CellFit below_threshold = fit_cell(observe(cell, cell, {"thickness_um", "voltage_gain"}, {0, 1}));
  CHECK(below_threshold.values[0].determined);
  CHECK(!below_threshold.values[1].determined);
  CHECK_THROWS_WITH(fit_parameters(std::vector<std::string>{"colour"}, cell, 632),
                    mentions("expected some of: thickness_um"));
  CHECK_THROWS_AS(fit_parameters(std::vector<std::string>{"twist_deg"}, cell, 632), InputError);
}

TEST_CASE("at one voltage a wave plate has a rival in the next order") {
  Cell cell = dual_plate();
  cell.plate = {};
  const CellFit fit = fit_cell(observe(cell, cell, {"thickness_um"}, {0, 1}, "D"));
  CHECK_NEAR(fit.values[0].value, 35, 0.01);
  REQUIRE(!fit.rivals.empty());
  CHECK_NEAR(std::remainder(fit.rivals[0].values[0] - 35, 0.632 / 0.151), 0, 0.01);
  CHECK(warns_of(fit, "rival"));
}

TEST_CASE("the data decide the hand of a 90 degree twist") {
  Cell nominal = dual_plate();
  nominal.plate = {};
  nominal.plate.back.offset = kPi / 2;
  Cell truth = nominal;
  truth.plate.twists = {-kPi / 2};
  const CellFit fit = fit_cell(observe(nominal, truth, {"thickness_um"}));
  CHECK_NEAR(fit.cell.plate.of_slice(0).twist, -kPi / 2, 1e-9);
  CHECK(warns_of(fit, "other hand"));
  CHECK_NEAR(fit_cell(observe(nominal, truth, {"twist_deg"})).values[0].value, -90, 0.1);
}

TEST_CASE("each slice's own fit shows a thick slice and a badly written one") {
  const Cell nominal = dual_plate(true);
  Cell odd = nominal;
  odd.thickness_um = 36.5;
  for (int slice = 0; slice < 16; ++slice) odd.plate.twists.push_back(nominal.plate.of_slice(slice).twist + radians(7));
  FitProblem problem = observe(nominal, nominal, {});
  const FitProblem other = observe(nominal, odd, {});
  for (std::size_t p = 0; p < problem.observations.size(); ++p)
    problem.observations[p].slices[5] = other.observations[p].slices[5];
  const auto fits = fit_each_slice(problem, std::vector<std::string>{"thickness_um", "twist_deg"});
  for (int slice = 0; slice < 16; ++slice) {
    CHECK_NEAR(fits[slice][0].value, slice == 5 ? 36.5 : 35, 0.02);
    CHECK_NEAR(fits[slice][1].value - fits[slice][1].nominal, slice == 5 ? 7 : 0, 0.2);
  }
}

TEST_CASE("held-out overlaps come from fits that did not see their voltage") {
  const Cell cell = dual_plate(true);
  Cell other = cell;
  other.thickness_um = 36;
  FitProblem problem = observe(cell, cell, {"thickness_um"}, {4, 5});
  problem.observations[1] = observe(cell, other, {}, {5}).observations[0];
  const std::vector<double> overlaps = held_out_overlaps(problem);
  CHECK_NEAR(overlaps[1], compare(cell, 632, problem.observations).points[1].overlap_mean, 1e-3);
  CHECK(overlaps[0] < 0.97);
}

TEST_CASE("two inputs that are not orthogonal give the Jones matrix") {
  const Jones truth = Jones::waveplate(1.1, 0.3) * Jones::rotation(0.4);
  const auto through = [&](const char* name) {
    return StatePair{*named_state(name), StokesTransfer::of(truth)(*named_state(name))};
  };
  const std::optional<Jones> found = estimate_jones(std::vector{through("H"), through("R")});
  REQUIRE(found);
  CHECK(std::abs(found->a - truth.a) + std::abs(found->b - truth.b) < 1e-12);
  CHECK_NEAR(process_fidelity(*found, StokesTransfer::of(Jones::waveplate(0.6, 1) * truth)), square(std::cos(0.3)),
             1e-12);
  CHECK(!estimate_jones(std::vector{through("H"), through("V")}));
}

TEST_CASE("a gain that the data do not see crowds no order of thickness out of the search") {
  const Cell nominal = dual_plate(true);
  Cell truth = nominal;
  truth.thickness_um = 38;
  const CellFit fit = fit_cell(observe(nominal, truth, {"thickness_um", "voltage_gain"}, {0, 1, 1.5}));
  double miss = std::abs(fit.values[0].value - 38);
  for (const RivalSolution& rival : fit.rivals) miss = std::min(miss, std::abs(rival.values[0] - 38));
  CHECK(miss < 0.02);
}

TEST_CASE("a fit that leaves a large misfit says so") {
  const Cell nominal = dual_plate(true);
  Cell truth = nominal;
  truth.voltage_gain = 0.85;
  CHECK(warns_of(fit_cell(observe(nominal, truth, {"thickness_um"})), "the fit is poor"));
}

TEST_CASE("a twist of 150° is within the fit's reach") {
  Cell truth{chbt(), 10};
  truth.plate.twists = {radians(150)};
  Cell nominal = truth;
  nominal.plate.twists = {radians(145)};
  CHECK_NEAR(fit_cell(observe(nominal, truth, {"twist_deg"})).values[0].value, 150, 0.1);
}

TEST_CASE("one vector without errors leaves the others their weights") {
  FitProblem problem = observe(dual_plate(), dual_plate(), {"thickness_um"});
  problem.observations[1].slices[2].covariance[0][0] = kUnknownValue;
  problem.observations[2].slices[3].covariance = SliceVector().covariance;
  CHECK_NEAR(fit_cell(problem).reduced_chi_squared, 1, 0.25);
}

TEST_CASE("a slice's value at its bound is not determined, and the slice keeps its warnings") {
  Cell nominal = dual_plate();
  nominal.plate.slices = 2;
  nominal.thickness_um = 1;
  Cell truth = nominal;
  truth.thickness_um = 1.7;
  const std::vector<std::string> keys{"thickness_um"};
  const std::vector<CellFit> fits = fit_slices(observe(nominal, truth, {}), keys);
  REQUIRE(fits.size() == 2);
  CHECK(!fits[0].values[0].determined);
  CHECK(std::ranges::count(fits[0].findings, "at_bound", &Finding::code) == 1);
}

TEST_CASE("a fit that does not converge says so, and determines nothing") {
  Cell truth = dual_plate();
  truth.thickness_um = 36.3;
  const FitProblem problem = observe(dual_plate(), truth, {"thickness_um", "voltage_gain"});
  const CellFit fit = best_fit(problem, {.voltages = 3, .iterations = 0});
  CHECK(fit.findings.back().code == "not_converged");
  CHECK(!fit.values[0].determined);
  CHECK(!warns_of(fit_cell(problem), "did not converge"));
}

}  // namespace twistbench::testing
