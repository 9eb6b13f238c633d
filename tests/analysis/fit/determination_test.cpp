#include "analysis/fit/determination.hpp"

#include <algorithm>

#include "analysis/fit/map_fit.hpp"
#include "analysis/model/sample.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {
namespace {

// A fit of the thickness to a sweep of `truth`, with a noise of 0.002.
FitProblem thickness_problem(const Cell& truth, const Footprints& regions, int seed) {
  constexpr double kSigma = 2e-3;
  FitProblem problem{dual_plate(), 632, OpticalModel::kExact, {}, {}, regions};
  problem.parameters = fit_parameters(std::vector<std::string>{"thickness_um"}, problem.cell, 632);
  Random random(seed);
  const Sample sample(truth, 632);
  for (const double vrms : {0.7, 1.2, 1.5, 1.9, 2.5, 3.9}) {
    Observation& observation = problem.observations.emplace_back(Observation{{vrms}, *named_state("H"), {}});
    const SampleResponse response = sample.under({observation.voltage, observation.input});
    for (int region = 0; region < problem.region_count(); ++region) {
      SliceVector& vector =
          observation.slices.emplace_back(SliceVector{response.output(regions.samples(truth.plate, region))});
      for (double& part : vector.s) part += kSigma * random.normal();
      vector.covariance = {Stokes{square(kSigma), 0, 0}, Stokes{0, square(kSigma), 0}, Stokes{0, 0, square(kSigma)}};
    }
  }
  return problem;
}

std::string key_named_in(const CellFit& fit) {
  const auto finding = std::ranges::find(fit.findings, "held_key_is_off", &Finding::code);
  return finding == fit.findings.end() ? "" : std::get<std::string>(finding->values.at("key"));
}

Cell with_errors(double pretilt_deg, double gain) {
  Cell cell = dual_plate();
  cell.thickness_um = 34.2;
  cell.pretilt = radians(pretilt_deg);
  cell.voltage_gain = gain;
  return cell;
}

Footprints two_rings() {
  Footprints::Places places;
  for (int i = 0; i < 32; ++i) {
    const std::complex place = std::polar(i < 16 ? 500.0 : 1000.0, (i + 0.5) * kPi / 8);
    places.push_back({{{place.real(), place.imag()}}});
  }
  return Footprints(std::move(places));
}

}  // namespace

TEST_CASE("a key that was wrongly held is named, for a cell, its slices and a map alike") {
  for (const auto& [truth, key] : {std::pair{with_errors(0, 1), ""},
                                   {with_errors(0.5, 1), "pretilt_deg"},
                                   {with_errors(0, 1.003), "voltage_gain"}}) {
    CAPTURE(key);
    const bool is_sound = *key == 0;
    const FitProblem problem = thickness_problem(truth, {}, 1);
    CellFit fit = best_fit(problem);
    CHECK(fit.values[0].determined);
    try_held_keys(problem, {}, fit);
    CHECK(key_named_in(fit) == key);
    CHECK(fit.values[0].determined == is_sound);
    CHECK(fit_slices(problem, std::vector<std::string>{"thickness_um"})[3].values[0].determined == is_sound);

    const FitProblem fine = thickness_problem(truth, two_rings(), 2);
    const MapRegions regions{fine.observations, fine.regions};
    const MapFit maps = fit_maps({fine.cell, 632, OpticalModel::kExact, {MapKey::kThickness}}, regions, regions);
    CHECK(key_named_in(maps.shared) == key);
    CHECK(std::ranges::count(maps.maps.regions, true, &RegionFit::determined) == (is_sound ? 32 : 0));
    CHECK(maps.shared.values.back().determined == is_sound);
  }
}

TEST_CASE("sound fits stay quiet about the keys that they held") {
  for (int seed = 0; seed < repetitions(20, 500); ++seed) {
    FitProblem problem = thickness_problem(with_errors(0, 1), {}, seed);
    for (Observation& observation : problem.observations) {
      // Every other time, the errors must come from the scatter.
      for (SliceVector& vector : observation.slices) vector = seed % 2 == 0 ? vector : SliceVector{vector.s};
    }
    CellFit fit = best_fit(problem);
    try_held_keys(problem, {}, fit);
    CHECK(fit.findings.empty());
  }
}

TEST_CASE("a poor fit determines nothing") {
  const CellFit fit = best_fit(thickness_problem(with_errors(0, 1.2), {}, 1));
  REQUIRE(fit.findings.at(0).code == "poor_fit");
  CHECK_FALSE(fit.values[0].determined);
}

}  // namespace twistbench::testing
