#include <benchmark/benchmark.h>

#include <cstdlib>

#include "analysis/fit/cell_fit.hpp"
#include "analysis/fit/jones_estimate.hpp"
#include "analysis/fit/map_fit.hpp"
#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/pipeline/stages/check_bench.hpp"
#include "analysis/random.hpp"
#include "analysis/tomography/stokes_maps.hpp"
#include "drivers/bridge/bridged_devices.hpp"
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

struct MappedPlate {
  std::vector<Observation> observations;
  Footprints regions;
};

// A square of regions, 4 mm wide, at 8 voltages and 2 inputs.
MappedPlate measure_regions(const Cell& truth, int side) {
  Footprints::Places places;
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column)
      places.push_back({{{4000 * ((column + 0.5) / side - 0.5), 4000 * ((row + 0.51) / side - 0.5)}}});
  }
  MappedPlate plate{{}, Footprints(std::move(places))};
  const std::vector<Vrms> voltages{{0.7}, {1.2}, {1.5}, {1.9}, {2.3}, {2.8}, {3.4}, {4.2}};
  const Prediction prediction = predict_regions(truth, 632, voltages, {}, plate.regions);
  Random random(4);
  for (std::size_t v = 0; v < voltages.size(); ++v) {
    for (const Stokes& input : {Stokes{1, 0, 0}, Stokes{0, 1, 0}}) {
      Observation& observation = plate.observations.emplace_back(Observation{voltages[v], input, {}});
      for (const StokesTransfer& transfer : prediction.transfers[v]) {
        SliceVector& vector = observation.slices.emplace_back();
        vector.s = transfer(input);
        vector.pixels = 100;
        for (double& part : vector.s) part += 0.01 * random.normal();
      }
    }
  }
  return plate;
}

// All that `--fit-map` computes: the search for the fringe, three keys in each region, and the held-out fits.
void cell_maps(benchmark::State& state) {
  const Cell nominal{paper_material(), 35, radians(1)};
  MapRequest request{nominal, 632, OpticalModel::kExact, {MapKey::kThickness, MapKey::kTwist, MapKey::kFront}};
  request.cell.plate.front.q = 0.5;
  request.cell.plate.slices = 16;
  Cell truth = request.cell;
  truth.thickness_um = 36.4;
  truth.plate.relief.wedge_x_um_per_mm = 0.3;
  const MappedPlate fine = measure_regions(truth, static_cast<int>(state.range(0)));
  const MappedPlate coarse = measure_regions(truth, 12);
  while (state.KeepRunning()) {
    const MapFit fit = fit_maps(request, {fine.observations, fine.regions}, {coarse.observations, coarse.regions});
    if (std::abs(fit.shared.values.back().value - truth.thickness_um) > 0.01) state.SkipWithError("the map is wrong");
  }
}

// 65,536 regions with two inputs each.
void jones_maps(benchmark::State& state) {
  Random random(5);
  const auto any_state = [&] { return unit({random.normal(), random.normal(), random.normal()}); };
  std::vector<std::array<StatePair, 2>> regions(65536);
  for (auto& pairs : regions) pairs = {StatePair{{1, 0, 0}, any_state()}, StatePair{{0, 1, 0}, any_state()}};
  while (state.KeepRunning()) {
    for (const auto& pairs : regions) benchmark::DoNotOptimize(estimate_jones(pairs));
  }
}

// The camera takes no time, so all of it is the bridge's. compare.py passes the program in BENCHMARK_BRIDGE.
void bridged_frame(benchmark::State& state) {
  const char* listed = std::getenv("BENCHMARK_BRIDGE");
  if (listed == nullptr) {
    state.SkipWithError("BENCHMARK_BRIDGE is not set");
    return;
  }
  const std::vector<std::string_view> words = split(listed, '\n');
  RealClock clock;
  const auto camera = bridged_camera({words.begin(), words.end()}, {"camera", &clock});
  while (state.KeepRunning()) benchmark::DoNotOptimize(camera->capture());
}

BENCHMARK(bridged_frame)->UseRealTime();
BENCHMARK(cell_maps)->Arg(64)->Arg(256)->UseRealTime();
BENCHMARK(jones_maps)->UseRealTime();
BENCHMARK_CAPTURE(direct_profiles, flat, 0)->UseRealTime();
BENCHMARK_CAPTURE(direct_profiles, pretilted, 2)->UseRealTime();
BENCHMARK(genetic_profiles)->UseRealTime();
BENCHMARK(frames_to_maps)->UseRealTime();
BENCHMARK(three_parameter_fit)->UseRealTime();
BENCHMARK(bench_check)->UseRealTime();

}  // namespace
}  // namespace twistbench

BENCHMARK_MAIN();
