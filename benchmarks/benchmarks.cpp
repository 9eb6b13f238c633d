#include <benchmark/benchmark.h>

#include <cstdlib>

#include "analysis/fit/cell_fit.hpp"
#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/pipeline/stages/check_bench.hpp"
#include "analysis/random.hpp"
#include "analysis/tomography/stokes_maps.hpp"
#include "src/experiment/materials.hpp"
#include "src/text/text.hpp"

// compare.py runs these. It passes the baseline's voltages in BENCHMARK_VRMS.
namespace twistbench {
namespace {

Material paper_material() { return load_material(find_material_file("6CHBT", {})); }

std::vector<DirectorCase> baseline_cases(double pretilt_deg) {
  const char* listed = std::getenv("BENCHMARK_VRMS");
  std::vector<DirectorCase> cases;
  for (const std::string_view volts : split(listed != nullptr ? listed : "1.2,2,3,4.2", ',')) {
    cases.push_back({kPi / 4, {parse_number(volts).value()}, radians(pretilt_deg)});
  }
  return cases;
}

void direct_profiles(benchmark::State& state, double pretilt_deg) {
  const Material material = paper_material();
  const std::vector<DirectorCase> cases = baseline_cases(pretilt_deg);
  while (state.KeepRunning()) {
    for (const DirectorCase& cell : cases) benchmark::DoNotOptimize(solve_direct(material, cell, 100));
  }
}

void genetic_profiles(benchmark::State& state) {
  const Material material = paper_material();
  const std::vector<DirectorCase> cases = baseline_cases(0);
  while (state.KeepRunning()) {
    for (const DirectorCase& cell : cases) benchmark::DoNotOptimize(solve_genetic(material, cell, 100));
  }
}

// As in an analysis, the maps' storage is kept from one point to the next.
void frames_to_maps(benchmark::State& state) {
  Random random(1);
  std::vector<RawImage> images(kStateNames.size());
  const Background background{{}, 100};
  std::vector<Frame> frames;
  std::vector<Stokes> passed;
  for (std::size_t f = 0; f < images.size(); ++f) {
    for (std::uint16_t& count : reshape_as<std::uint16_t>(images[f], {2448, 2048}).pixels)
      count = 200 + random.below(3000);
    frames.push_back({&images[f], &background, passed.emplace_back(*named_state(kStateNames[f])), 4095});
  }
  const StokesEstimator estimator(passed);
  StokesMaps maps;
  compute_stokes_maps(frames, estimator, maps);
  while (state.KeepRunning()) compute_stokes_maps(frames, estimator, maps);
}

// All that `analyze --fit` does: the search on every voltage, and three more for the held-out overlaps.
void three_parameter_fit(benchmark::State& state) {
  FitProblem problem;
  problem.wavelength_nm = 632;
  problem.cell.material = paper_material();
  problem.cell.thickness_um = 35;
  problem.cell.plate.front.q = 0.5;
  problem.cell.plate.slices = 16;
  problem.parameters =
      fit_parameters(std::vector<std::string>{"thickness_um", "pretilt_deg", "voltage_gain"}, problem.cell, 632);
  const Cell truth{problem.cell.material, 38.3, radians(1.5), 0.93, problem.cell.plate};
  Random random(2);
  for (int step = 0; step < 20; ++step) {
    Observation& observation =
        problem.observations.emplace_back(Observation{{0.7 + 0.18 * step}, {1, 0, 0}, std::vector<SliceVector>(16)});
    PlateResponse response(truth, 632, observation.voltage);
    for (int slice = 0; slice < 16; ++slice) {
      observation.slices[slice].s = response.of_slice(slice)(observation.input);
      for (double& part : observation.slices[slice].s) part += 5e-4 * random.normal();
    }
  }
  while (state.KeepRunning()) {
    if (std::abs(fit_cell(problem).cell.thickness_um - truth.thickness_um) > 0.05)
      state.SkipWithError("the fit is wrong");
    benchmark::DoNotOptimize(held_out_overlaps(problem));
  }
}

// All that the self-calibration adds to an analysis of 100 points, on a bench that gives it work.
void bench_check(benchmark::State& state) {
  const std::vector<AnalyserSetting> settings = six_self_checking_projections();
  const StokesEstimator estimator = Analyser().estimator(settings);
  Random random(3);
  std::vector<PointSums> sums(100, {settings, std::vector<RegionReading>(16)});
  Measurements measured;
  for (PointSums& point : sums) {
    std::vector<double> gains(settings.size());
    for (double& gain : gains) gain = 1 + 0.015 * random.normal();
    MeasuredPoint& vectors = measured.points.emplace_back();
    for (RegionReading& slice : point.slices) {
      const Stokes s = unit({random.normal(), random.normal(), random.normal()});
      for (std::size_t f = 0; f < settings.size(); ++f) {
        const Stokes passed = passed_state(settings[f].waveplate + radians(2), settings[f].polarizer, radians(87));
        slice.light.push_back(gains[f] * (1 + dot(passed, s)) / 2 + 1e-4 * random.normal());
        slice.variance.push_back(1e-8);
      }
      estimate_vector(estimator, slice.light, vectors.slices.emplace_back());
    }
  }
  while (state.KeepRunning()) {
    Measurements checked = measured;
    QualityLog quality;
    std::vector<Finding> findings;
    check_bench({}, sums, {}, checked, quality, findings);
    if (std::abs(degrees(checked.analyser->retardance.value_or(FoundValue{}).value) - 87) > 0.05)
      state.SkipWithError("the waveplate is wrong");
  }
}

BENCHMARK_CAPTURE(direct_profiles, flat, 0)->UseRealTime();
BENCHMARK_CAPTURE(direct_profiles, pretilted, 2)->UseRealTime();
BENCHMARK(genetic_profiles)->UseRealTime();
BENCHMARK(frames_to_maps)->UseRealTime();
BENCHMARK(three_parameter_fit)->UseRealTime();
BENCHMARK(bench_check)->UseRealTime();

}  // namespace
}  // namespace twistbench

BENCHMARK_MAIN();
