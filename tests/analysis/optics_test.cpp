#include "analysis/model/response_table.hpp"
#include "analysis/nematic/direct_solver.hpp"
#include "analysis/tomography/analyser.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {
namespace {

double distance(const Jones& a, const Jones& b) { return std::abs(a.a - b.a) + std::abs(a.b - b.b); }

}  // namespace

TEST_CASE("a 90 degree cell at rest has the check value's Jones matrix") {
  const Jones jones = PlateResponse(dual_plate(), 632, {0}).at({0, kPi / 2});
  CHECK(distance(jones, {0.055304, {-0.376067, -0.924941}}) < 2e-6);
}

TEST_CASE("predictions match the reference table under both models") {
  const Table table = read_csv(test_data("outputs.csv"));
  REQUIRE(table.size() > 400);
  double largest = 0;
  for (const Row& row : table) {
    const Cell cell = dual_plate(row["front_q"] != 0);
    const int slice = static_cast<int>(row["slice"]);
    PlateResponse response(cell, 632, Voltage::of(Vpp{row["vpp"]}, Waveform::kSine).vrms,
                           {row.text("model") == "paper" ? OpticalModel::kPaper : OpticalModel::kExact});
    const Stokes s = response.of_slice(slice)(*named_state(row.text("input")));
    largest = std::max({largest, std::abs(s[0] - row["s1"]), std::abs(s[1] - row["s2"]), std::abs(s[2] - row["s3"])});
    CHECK_NEAR(degrees(cell.plate.of_slice(slice).twist), row["twist_deg"], 1e-9);
  }
  CHECK(largest < 2e-5);
}

TEST_CASE("random cells are unitary and reciprocal, and have enough layers") {
  Random random(6);
  for (int draw = 0; draw < repetitions(100, 2000); ++draw) {
    Cell cell;
    cell.material = random_material(random);
    cell.thickness_um = random.uniform(2, 100);
    cell.pretilt = draw % 2 == 0 ? 0 : radians(random.uniform(0, 10));
    const Vrms voltage{100 * std::pow(random.uniform(), 4)};
    const Alignment alignment{random.uniform(-3, 3), random.uniform(-kPi / 2, kPi / 2)};
    CAPTURE(draw);
    PlateResponse response(cell, 500, voltage);
    const Jones forward = response.at(alignment);
    CHECK_NEAR(std::norm(forward.a) + std::norm(forward.b), 1, 1e-11);
    // With the surfaces exchanged, the matrix is the transpose.
    CHECK(distance(response.at({alignment.front + alignment.twist, -alignment.twist}),
                   {forward.a, -std::conj(forward.b)}) < 1e-11);
    const LayerOptics optics(cell.material, cell.thickness_um, 500);
    const int fine = 8 * exact_layer_count(cell.material, voltage, optics);
    const Jones converged =
        layered_jones(solve_direct(cell.material, {alignment.twist, voltage, cell.pretilt}, fine).profile, optics,
                      OpticalModel::kExact);
    CHECK(distance(forward, converged.turned(alignment.front)) < 3e-5);
  }
}

TEST_CASE("the twist folds into its range, and can be overridden") {
  Plate plate;
  plate.back.offset = radians(90);
  CHECK_NEAR(degrees(plate.of_slice(0).twist), 90, 1e-9);
  plate.back.offset = radians(-90);
  CHECK_NEAR(degrees(plate.of_slice(0).twist), 90, 1e-9);
  plate.back.offset = radians(100);
  CHECK_NEAR(degrees(plate.of_slice(0).twist), -80, 1e-9);
  plate.twists = {radians(-90)};
  CHECK_NEAR(degrees(plate.of_slice(0).twist), -90, 1e-9);
}

TEST_CASE("a continuous half-wave q-plate gives the mean of a radial beam over each bin") {
  Cell cell = dual_plate();
  cell.plate.front.q = 0.5;
  cell.plate.continuous = true;
  cell.plate.slices = 8;
  cell.thickness_um = 0.632 / 2 / 0.151;
  const Stokes s = PlateResponse(cell, 632, {0}).of_slice(0)({1, 0, 0});
  CHECK_NEAR(s[0], 2 / kPi, 1e-4);
  CHECK_NEAR(s[1], 2 / kPi, 1e-4);
}

TEST_CASE("the analyser follows the rotating-waveplate formula, and names its projections rightly") {
  for (const double t : {0.0, 0.3, 0.785, 2.0}) {
    const Stokes passed = passed_state(t, 0, kPi / 2);
    CHECK_NEAR(passed[0], square(std::cos(2 * t)), 1e-12);
    CHECK_NEAR(passed[1], std::sin(2 * t) * std::cos(2 * t), 1e-12);
    CHECK_NEAR(passed[2], -std::sin(2 * t), 1e-12);
  }
  for (const AnalyserSetting& setting : six_projections()) {
    CHECK_NEAR(dot(passed_state(setting.waveplate, setting.polarizer, kPi / 2), *named_state(setting.label)), 1, 1e-12);
  }
}

TEST_CASE("an estimator knows what its settings cannot measure") {
  const auto estimator_of = [](std::string_view names) {
    std::vector<Stokes> passed;
    for (const char name : names) passed.push_back(*named_state({&name, 1}));
    return StokesEstimator(passed);
  };
  CHECK(estimator_of("HVDR").measurable == std::array{true, true, true, true});
  CHECK(estimator_of("HVDA").measurable == std::array{true, true, true, false});
  CHECK(estimator_of("HVDARL").redundancies.size() == 2);
  CHECK_NEAR(estimator_of("HVDARL").weights[0][3], 1.0 / 3, 1e-12);
  CHECK_THROWS_WITH(estimator_of("HDR"), mentions("determine no Stokes parameter"));
}

TEST_CASE("the table of responses agrees with solving each twist and thickness") {
  Random random(31);
  for (const double vrms : {0.0, 1.1, 1.5, 4.0}) {
    Cell cell = dual_plate();
    cell.pretilt = radians(vrms > 1.2 ? 0 : 1);
    const ResponseTable table(cell, 632, {vrms});
    for (int draw = 0; draw < 20; ++draw) {
      const Alignment alignment{random.uniform(0, kPi), radians(draw < 3 ? draw - 0.7 : random.uniform(-120, 120))};
      cell.thickness_um = random.uniform(25, 42);
      const Stokes solved = StokesTransfer::of(PlateResponse(cell, 632, {vrms}).at(alignment))({0.6, 0, 0.8});
      const Stokes looked_up = StokesTransfer::of(table.at(alignment, cell.thickness_um))({0.6, 0, 0.8});
      for (int k = 0; k < 3; ++k) CHECK_NEAR(looked_up[k], solved[k], 2e-4);
    }
    CHECK_THROWS_WITH(table.at({}, -1), mentions("thick in places"));
  }
}

}  // namespace twistbench::testing
