#include "analysis/calibration/self_calibration.hpp"

#include <algorithm>

#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {
namespace {

constexpr double kLightNoise = 3e-4;

// The light behind a waveplate and a polarizer, in closed form, so that it owes nothing to the code under test.
double light_behind(const Stokes& s, double waveplate, double polarizer, double retardance) {
  const double along = s[0] * std::cos(2 * waveplate) + s[1] * std::sin(2 * waveplate);
  const double across = s[1] * std::cos(2 * waveplate) - s[0] * std::sin(2 * waveplate);
  const double between = 2 * (polarizer - waveplate);
  return (1 + along * std::cos(between) +
          (across * std::cos(retardance) + s[2] * std::sin(retardance)) * std::sin(between)) /
         2;
}

// Random states behind a waveplate of 86°, with 1% of flicker.
struct CrookedBench {
  std::vector<PointReadings> points;
  std::vector<std::vector<Stokes>> truth;

  CrookedBench(const std::vector<AnalyserSetting>& settings, int regions, const std::vector<double>& zeros_deg) {
    Random random(5);
    for (const double zero_deg : zeros_deg) {
      PointReadings& point = points.emplace_back(PointReadings{settings, {}});
      std::vector<double> gains(settings.size());
      for (double& gain : gains) gain = 1 + 0.01 * random.normal();
      truth.emplace_back();
      for (int r = 0; r < regions; ++r) {
        const Stokes s = truth.back().emplace_back(unit({random.normal(), random.normal(), random.normal()}));
        RegionReading& region = point.regions.emplace_back();
        for (std::size_t f = 0; f < settings.size(); ++f) {
          const double light =
              light_behind(s, settings[f].waveplate + radians(zero_deg), settings[f].polarizer, radians(86));
          region.light.push_back(gains[f] * (1 + 0.03 * r) * light + kLightNoise * random.normal());
          region.variance.push_back(square(kLightNoise));
        }
      }
    }
  }

  double rms_miss(const SelfCalibration& calibration) const {
    double sum = 0;
    for (std::size_t p = 0; p < points.size(); ++p) {
      const StokesEstimator estimator = calibration.of_point(p).estimator;
      for (std::size_t r = 0; r < truth[p].size(); ++r) {
        SliceVector vector;
        estimate_vector(estimator, points[p].regions[r].light, vector);
        for (int k = 0; k < 3; ++k) sum += square(vector.s[k] - truth[p][r][k]);
      }
    }
    return std::sqrt(sum / static_cast<double>(3 * points.size() * truth[0].size()));
  }
};

std::vector<double> steady_zeros(int points = 10) { return std::vector(points, -2.5); }

}  // namespace

TEST_CASE("a crooked waveplate and the flicker are found in light that is given in closed form") {
  const CrookedBench bench(six_self_checking_projections(), 16, steady_zeros());
  const SelfCalibration calibration({}, bench.points);
  const BenchErrors& found = calibration.found();
  CHECK_NEAR(degrees(found.retardance.value().value), 86, 0.03);
  CHECK_NEAR(degrees(found.waveplate_zero.value().value), -2.5, 0.03);
  CHECK_NEAR(found.flicker.value(), 0.01, 0.003);
  CHECK_NEAR(found.even_dop.value(), 1, 0.001);
  CHECK(!found.slip);
  CHECK(bench.rms_miss(calibration) < 0.001);
}

TEST_CASE("pairs that differ only in the polarizer hardly show the waveplate, and four projections show nothing") {
  const SelfCalibration paired({}, CrookedBench(six_projections(), 16, steady_zeros()).points);
  CHECK(paired.corrects());
  const SelfCalibration checking({}, CrookedBench(six_self_checking_projections(), 16, steady_zeros()).points);
  const FoundValue barely = paired.found().retardance.value_or(FoundValue{0, 1});
  CHECK(barely.error > 10 * checking.found().retardance.value().error);
  std::vector<AnalyserSetting> four = six_self_checking_projections();
  four.erase(four.begin() + 3, four.begin() + 5);
  CHECK(SelfCalibration({}, CrookedBench(four, 16, steady_zeros()).points).found().reach ==
        BenchErrors::Reach::kNothing);
}

TEST_CASE("one vector in each point gives the waveplate, and its flicker as scatter") {
  const SelfCalibration calibration({}, CrookedBench(six_self_checking_projections(), 1, steady_zeros(200)).points);
  CHECK(calibration.found().reach == BenchErrors::Reach::kProjections);
  CHECK_NEAR(degrees(calibration.found().retardance.value().value), 86, 0.5);
  CHECK_NEAR(calibration.found().scatter, 0.01, 0.003);
}

TEST_CASE("an optic that slips is named with its point") {
  for (const double slip_deg : {0.6, -2.0, 6.0}) {
    std::vector<double> zeros = steady_zeros();
    std::fill(zeros.begin() + 7, zeros.end(), zeros[0] + slip_deg);
    const SelfCalibration calibration({}, CrookedBench(six_self_checking_projections(), 16, zeros).points);
    CAPTURE(slip_deg);
    CHECK(calibration.found().slip.value().first_point == 7);
    CHECK_NEAR(degrees(calibration.found().slip.value().angle), std::abs(slip_deg), 0.3 * std::abs(slip_deg));
  }
}

TEST_CASE("real powers that the calibration was not shown come out evenly polarized") {
  const auto capture = shared_capture("six-powers");
  if (!capture) return;
  std::vector<PointReadings> rows;
  for (const Row& row : read_csv(*capture / "powers.csv")) {
    PointReadings& point = rows.emplace_back(PointReadings{{}, {{{}, std::vector<double>(6)}}});
    for (const char* name : {"H", "V", "D", "A", "R", "L"}) {
      point.settings.push_back({.label = name, .named = named_state(name)});
      point.regions[0].light.push_back(row[name]);
    }
  }
  double sum = 0;
  double squares = 0;
  for (std::size_t fold = 0; fold < 5; ++fold) {
    std::vector<PointReadings> shown;
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (row % 5 != fold) shown.push_back(rows[row]);
    }
    const StokesEstimator estimator = SelfCalibration({}, shown).of_point(0).estimator;
    for (std::size_t row = fold; row < rows.size(); row += 5) {
      SliceVector vector;
      estimate_vector(estimator, rows[row].regions[0].light, vector);
      sum += length(vector.s);
      squares += square(length(vector.s));
    }
  }
  const auto count = static_cast<double>(rows.size());
  const double spread = std::sqrt((squares - square(sum) / count) / (count - 1));
  print_figure("six-powers, spread of the dop in rows that were held out", spread);
  CHECK(spread <= 0.004);
}

}  // namespace twistbench::testing
