// Includes every header that is new in release 17a8954, uses its functions and types, and prints one named number a
// line. Numbers named estimated.* come from noisy frames, and may move a little when an estimator gets better.
#include <cmath>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

#include "analysis/calibration/self_calibration.hpp"
#include "analysis/finding.hpp"
#include "analysis/fit/map_fit.hpp"
#include "analysis/fit/map_shape.hpp"
#include "analysis/model/footprints.hpp"
#include "analysis/model/pattern.hpp"
#include "analysis/model/response_table.hpp"
#include "analysis/parallel.hpp"
#include "analysis/pipeline/analyze.hpp"
#include "analysis/pipeline/frame_source.hpp"
#include "analysis/pipeline/options.hpp"
#include "analysis/pipeline/predict_view.hpp"
#include "analysis/pipeline/results.hpp"
#include "analysis/random.hpp"
#include "analysis/tomography/centering.hpp"
#include "analysis/tomography/grid.hpp"
#include "analysis/tomography/noise_law.hpp"
#include "analysis/tomography/region_places.hpp"
#include "analysis/tomography/regions.hpp"
#include "analysis/tomography/shared_errors.hpp"
#include "analysis/tomography/spot.hpp"

using namespace twistbench;

namespace {

constexpr double kWavelengthNm = 632;
constexpr double kPixelUm = 20;
constexpr int kSide = 96;
constexpr double kDark = 100;
constexpr PixelVector kCenter{47.5, 47.5};
const Geometry ring{.center = kCenter, .inner_radius = 10, .outer_radius = 40, .margin = 2, .slices = 8};

void print(const std::string& name, double value) { std::printf("%s %.9g\n", name.c_str(), value); }

void print(const std::string& name, const Stokes& s) {
  for (int k = 0; k < 3; ++k) print(name + ".s" + std::to_string(k + 1), s[k]);
}

Cell nominal_cell() {
  Cell cell{{6.7, 3.4, 10.6, 12, 4, {1.52}, {1.671}}, 12};
  cell.plate.back.q = 0.5;
  cell.plate.slices = 8;
  return cell;
}

Cell wedged_cell() {
  Cell cell = nominal_cell();
  cell.thickness_um = 12.3;
  cell.plate.relief.wedge_x_um_per_mm = 0.25;
  return cell;
}

Image<float> render(const Cell& cell, const ResponseTable& table, const Stokes& input, const Stokes& passed,
                    Random& random) {
  const PlateView view{cell.plate, ring, kPixelUm};
  const Pattern pattern(cell.plate);
  Image<float> frame(kSide, kSide);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      const PlatePoint place = pattern.on_plate(view.place_of({1.0 * x, 1.0 * y}));
      const Stokes s =
          StokesTransfer::of(table.at(pattern.at(place), cell.thickness_um + pattern.relief_um(place)))(input);
      const double beam = 20000 * std::exp(-2 * (square(x - kCenter.x) + square(y - kCenter.y)) / square(45));
      const double light = beam * (1 + dot(s, passed)) / 2;
      frame.at(x, y) = static_cast<float>(kDark + light + std::sqrt(4 + light / 4) * random.normal());
    }
  }
  return frame;
}

void use_findings() {
  const Finding finding = Finding::warning("own", {{"count", 3}, {"name", std::string("H")}}, {Finding::note("part")});
  print("finding.words", fill_in("{count} of {name}[[ in {absent}]]", finding.values) == "3 of H");
  print("finding.order", Finding::problem("a") < Finding::problem("b"));
  print("finding.refusal", Refusal("no", finding).cause().parts.size());
}

void use_model() {
  Cell cell = wedged_cell();
  cell.plate.front = {.period_um = 400, .direction = 0.3};
  cell.plate.back = {.first_ring_um = 500};
  cell.plate.rotation = 0.2;
  const Pattern pattern(cell.plate);
  const PlatePoint place = pattern.on_plate({120, -80});
  print("pattern.x_um", place.x_um);
  print("pattern.front", pattern.at(place).front);
  print("pattern.twist", pattern.at(place).twist);
  print("pattern.at_azimuth", Pattern(nominal_cell().plate).at_azimuth(1).twist);
  print("pattern.relief_um", pattern.relief_um(place));
  print("pattern.covers", pattern.covers(place));

  const Footprints regions(Footprints::Places{{{{100, 0}, 0.25}, {{140, 20}, 0.75}}, {{{-200, 50}}}});
  print("footprints.count", regions.count(cell.plate));
  print("footprints.are_slices", Footprints().are_slices());
  print("footprints.middle", regions.middle(cell.plate, 0).twist);
  print("footprints.slice", regions.slice_of(cell.plate, 1));
  print("footprints.reach_um", regions.at_centroids().reach_um());
  print("footprints.moved", regions.moved([](PlatePoint p) { return PlatePoint{p.y_um, p.x_um}; }).centroid(0).y_um);
  const Footprints departed = regions.with_departures({{0.1, 0.02, 0.03}, {}});
  print("footprints.has_departures", departed.has_departures());

  const std::vector<SliceSample> samples = departed.samples(cell.plate, 0);
  RegionResponse response(cell, kWavelengthNm, {2}, {}, departed);
  print("response", response.mean_over(samples)({1, 0, 0}));
  cell.thickness_um = 12.5;
  response.follow(cell);
  print("response.followed", response.mean_over(samples, 1)({1, 0, 0}));
  print("response.findings", response.findings().size());
  const ResponseTable table(cell, kWavelengthNm, {2}, {}, ResponseTable::Fineness::kExact);
  print("table", table.mean_over(samples, 12.4, 1.01)({0, 0, 1}));
  print("table.findings", table.findings().size());
  const std::vector<Vrms> voltages{{1.5}, {3}};
  print("predict_regions", predict_regions(cell, kWavelengthNm, voltages, {}, regions).transfers[1][1]({0, 1, 0}));
}

void use_regions() {
  Regions own(2, 3);
  own.add(1, {2, 5, 1});
  own.add(1, {5, 7, 1});
  print("regions.pixels", own.pixels[1]);
  print("regions.at", own.at(6, 1) + 10 * own.at(7, 1));

  const Cell cell = wedged_cell();
  const PlateView view{cell.plate, ring, kPixelUm};
  const SliceRegions slices(ring, {kSide, kSide});
  const Grid grid(slices, view, 16, 2);
  print("grid.count", grid.count());
  print("grid.joined", grid.joined_by_slice(8).pixels[3]);
  print("grid.sample", grid.sample(10, 100000).count() <= 10);
  print("grid.resolving_side", resolving_side(slices, view) > 0);
  const RegionPlaces places = places_of(grid, view, 4);
  print("places.centroid", places.centroids[5].x);
  print("places.x_um", places.footprints.centroid(5).x_um);

  StokesChange change;
  change.matrix[1][2] = 0.01;
  change.matrix[0][0] = 0.02;
  const SharedErrors errors{{change}, {}};
  print("change.shift", errors.of_sweep[0].shift_of({0, 1, 0}));
  print("change.s0", change.applied_to({0, 1, 0}).first);
}

void use_single_frames() {
  const Cell cell = nominal_cell();
  const ResponseTable table(cell, kWavelengthNm, {2});
  Random random(1);
  std::vector<RawImage> images;
  std::vector<Stokes> passed;
  for (const std::string_view state : kStateNames) {
    passed.push_back(*named_state(state));
    images.emplace_back(render(cell, table, {1, 0, 0}, passed.back(), random));
  }
  const Background dark{{}, kDark};
  std::vector<Frame> frames;
  SurveyPoint survey{{}, {0, 1, 2, 3, 4, 5}, StokesEstimator(passed)};
  std::vector<std::optional<Spot>> spots;
  for (std::size_t f = 0; f < images.size(); ++f) {
    frames.push_back({&images[f], &dark, passed[f]});
    survey.light.push_back(light_of(frames.back()));
    spots.push_back(find_spot(survey.light.back()));
  }
  const Centers centers = find_centers(survey.light[2], true);
  print("estimated.centers.plate", centers.plate.value().x / kSide);
  print("estimated.centers.beam", centers.beam.value().y / kSide);
  print("estimated.spot", find_spot(survey.intensity({})).value().center.x / kSide);
  print("alignment.shifts", align_coarsely(survey, spots, true).shifts.size());

  const SliceRegions slices(ring, {kSide, kSide});
  const Grid blocks(slices, {cell.plate, ring, kPixelUm}, 16, 0);
  const NoiseLaw law(frames, survey.estimator, blocks);
  print("noise_law.rises", law.per_count > 0);
  print("estimated.slice", measure_slices(frames, survey.estimator, slices, law)[2].s);
}

void use_self_calibration() {
  const Analyser stated;
  const Analyser crooked{radians(86)};
  Random random(2);
  std::vector<PointReadings> points(6);
  for (PointReadings& point : points) {
    point.settings = six_self_checking_projections();
    for (int region = 0; region < 16; ++region) {
      const Stokes s = unit({random.normal(), random.normal(), random.normal()});
      RegionReading& reading = point.regions.emplace_back();
      for (const AnalyserSetting& setting : point.settings) {
        reading.light.push_back(500 * (1 + dot(s, crooked.passed(setting)[0])) + 0.1 * random.normal());
        reading.variance.push_back(0.01);
      }
    }
  }
  const SelfCalibration calibration(stated, points);
  print("calibration.corrects", calibration.corrects());
  print("calibration.fits", calibration.found().fits_an_analyser && !calibration.found().slip);
  print("estimated.calibration.retardance", calibration.found().retardance.value().value);
  print("estimated.calibration.scatter", calibration.scatter_variance(500, 500));
  SliceVector vector;
  estimate_vector(calibration.of_point(0).estimator, points[0].regions[0].light, vector);
  print("estimated.calibration", vector.s);
}

void use_map_fit(const Results& results) {
  const MeasuredGrid& grid = results.measured.grid.value();
  const std::vector<std::string> names{"thickness_um"};
  const MapRequest request{nominal_cell(), kWavelengthNm, OpticalModel::kExact, map_keys(names)};
  const MapRegions regions{grid.points, grid.by_light};
  const MapFit fit = fit_maps(request, regions, regions);
  print("estimated.maps.thickness_um", fit.maps.regions[7].values[static_cast<int>(MapKey::kThickness)]);
  print("estimated.maps.overlap", fit.comparison.overlap_mean);
  print("estimated.maps.held_out", fit.held_out.overlap_mean);
  const MapShape shape = shape_of(fit.maps, grid.centroids, results.measured.geometry->geometry, 1.5);
  print("estimated.shape.center_um", shape.thickness.value().center_um);
  print("estimated.shape.wedge_um", shape.thickness->wedge_um);
  print("shape.is_described", !describe(shape, fit.maps).empty());
}

void use_pipeline() {
  MemoryFrames frames;
  frames.set_dark(kDark);
  Random random(3);
  for (const double vpp : {3.5, 4.5, 6.0, 8.0, 11.0}) {
    const Voltage voltage = Voltage::of(Vpp{vpp}, Waveform::kSine);
    const ResponseTable table(wedged_cell(), kWavelengthNm, voltage.vrms);
    for (const char* input : {"H", "D"}) {
      for (const std::string_view state : kStateNames) {
        frames.add(voltage, input, std::string(state),
                   render(wedged_cell(), table, *named_state(input), *named_state(state), random));
      }
    }
  }
  AnalysisOptions options{.cell = nominal_cell(), .wavelength_nm = kWavelengthNm};
  options.geometry = {.center = kCenter, .radii = {{10, 40}}, .margin = 2, .find_shifts = false, .pixel_um = kPixelUm};
  options.model = {.fit = {"thickness_um"}, .diagnose = false, .fit_map = {"thickness_um"}};
  options.self_calibrate = options.illustrate = true;
  options.grid_px = 12;
  require_valid(options);
  int maps = 0;
  const Results results = analyze(frames, options, {.on_maps = [&](const PointLabel&, const StokesMaps&) { ++maps; }});
  print("pipeline.maps", maps);
  print("pipeline.label", results.measured.points[3].label.describe() == "4.5 Vpp, input D");
  print("estimated.pipeline.slice", results.measured.points[3].slices[5].s);
  print("pipeline.side_px", results.measured.grid.value().side_px());
  print("pipeline.jones", results.jones.size());
  print("pipeline.account", results.predicted.value().account.front().kind == AccountStep::Kind::kNominal);
  print("estimated.pipeline.overlap", results.predicted->fit.value().on_grid.overlap_mean);
  print("estimated.pipeline.center_um", results.predicted->fit->shape.thickness.value().center_um);
  print("view.slices", PredictedRegions(options.cell.plate).slices.size());
  print("view.regions", PredictedRegions(options, 10).centroids.size());
  use_map_fit(results);

  const AnalysisOptions plain{.cell = nominal_cell(), .wavelength_nm = kWavelengthNm, .model = {.diagnose = false}};
  print("estimated.vectors.overlap", analyze(results.measured.points, plain).predicted.value().nominal.overlap_mean);
  std::vector<AnalyserSetting> settings;
  for (const char* state : {"H", "V", "D", "R"}) settings.push_back({.label = state, .named = named_state(state)});
  const PointPowers powers{{1, std::nullopt, {"H", {1, 0, 0}}}, {{0.8, 0.2, 0.5, 0.9}}};
  print("powers", analyze(settings, {powers}, {}).measured.points[0].slices[0].s);
}

}  // namespace

int main() {
  set_thread_count(2);
  use_findings();
  use_model();
  use_regions();
  use_single_frames();
  use_self_calibration();
  use_pipeline();
}
