#include <fmt/core.h>

#include <algorithm>

#include "src/images/image_file.hpp"
#include "src/runs/run_folder.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

// Of measured against true values, over s1 to s3 of rows with the same voltage, input and slice.
struct Misses {
  double rms = 0;
  double worst = 0;
  double median = 0;
  double within_one = 0;
  double within_two = 0;
  double median_error = 0;

  Misses(const Table& measured, const Table& truth) {
    const auto key_of = [](const Row& row) {
      return std::tuple(std::lround(100 * row["vpp"]), row.text("input"), row["slice"]);
    };
    const double count = 3.0 * static_cast<double>(measured.size());
    std::vector<double> errors;
    std::vector<double> misses;
    for (const Row& row : measured) {
      const Row& right = truth.at(std::ranges::find(truth, key_of(row), key_of) - truth.begin());
      for (const std::string part : {"s1", "s2", "s3"}) {
        const double miss = misses.emplace_back(std::abs(row[part] - right[part]));
        const double error = errors.emplace_back(row[part + "_err"]);
        rms = std::hypot(rms, miss / std::sqrt(count));
        worst = std::max(worst, miss);
        within_one += miss < error ? 1 / count : 0;
        within_two += miss < 2 * error ? 1 / count : 0;
      }
    }
    std::ranges::sort(misses);
    median = misses.at(misses.size() / 2);
    std::ranges::sort(errors);
    median_error = errors.at(errors.size() / 2);
  }
};

constexpr const char* kSummary = "run/results/summary.json";
constexpr const char* kCalibrated = "analysis: {self_calibrate: true, maps: false}\n";
constexpr const char* kVoltages = "2, 3.4, 4.2, 5.4, 7, 11";
constexpr const char* kCrooked = "waveplate: {retardance_deg: 87, zero_error_deg: 2}, ";

std::string ordinary_sweep(const std::string& beam = "") {
  return paper_cell() + quick_sweep(kVoltages, fmt::format("{}beam: {{flicker: 0.015, {}}}", kCrooked, beam));
}

Table truth_of_sweep(const Lab& lab) { return lab.predict(paper_cell() + quick_sweep(kVoltages)); }

}  // namespace

TEST_CASE("the ordinary capture is right when self-calibrated, and its errors cover when it is not") {
  const auto capture = shared_capture("ordinary-bench");
  if (!capture) return;
  const Lab lab;
  const Table truth = read_csv(*capture / "truth.csv");
  lab.succeed({"analyze", *capture, "--out", "out", "--no-maps", "--self-calibrate"});
  const Misses calibrated(read_csv(lab / "out/slices.csv"), truth);
  print_figure("ordinary-bench, self-calibrated, rms", calibrated.rms);
  print_figure("ordinary-bench, self-calibrated, worst", calibrated.worst);
  CHECK(calibrated.rms < 0.002);
  CHECK(calibrated.worst < 0.008);
  CHECK_NEAR(lab.number("out/summary.json", "/analyser/retardance_deg/value"), 87, 0.2);
  CHECK_NEAR(lab.number("out/summary.json", "/analyser/waveplate_zero_deg/value"), 2, 0.2);

  lab.succeed({"analyze", *capture, "--out", "out", "--no-maps"});
  const Misses plain(read_csv(lab / "out/slices.csv"), truth);
  print_figure("ordinary-bench, not calibrated, within two errors", plain.within_two);
  CHECK(plain.within_two >= 0.85);
  CHECK(plain.median_error <= 3 * plain.rms);
}

TEST_CASE("real powers come out evenly polarized, and hardly move") {
  const auto capture = shared_capture("six-powers");
  if (!capture) return;
  const Lab lab;
  lab.succeed({"analyze", *capture / "powers.csv", "--out", "plain"});
  lab.succeed({"analyze", *capture / "powers.csv", "--out", "out", "--self-calibrate"});
  CHECK_NEAR(lab.number("out/summary.json", "/analyser/before/dop_spread"), 0.022, 0.001);
  CHECK(lab.number("out/summary.json", "/analyser/after/dop_spread") <= 0.004);
  CHECK(largest_difference(read_csv(lab / "out/slices.csv"), read_csv(lab / "plain/slices.csv")) < 0.1);
}

TEST_CASE("random ordinary benches are calibrated from their sweeps, with errors that cover") {
  const Lab lab;
  const int benches = repetitions(8, 100);
  std::vector<double> rms;
  double within_one = 0;
  int thickness_within_three = 0;
  for (int seed = 0; seed < benches; ++seed) {
    Random random(seed, 12);
    const double thickness = random.uniform(33, 37);
    const auto cell = [&](double thickness_um) {
      return fmt::format(
          "cell: {{material: 6CHBT, thickness_um: {}, slices: 16, {}: {{q: 0.5}}}}\nlight: {{wavelength_nm: 632}}\n",
          thickness_um, seed % 2 == 0 ? "back" : "front");
    };
    const double retardance = random.uniform(84, 96);
    const double zero = random.uniform(-3, 3);
    const std::string yaml =
        cell(35) + (seed % 4 < 2 ? "" : "bench: {polarizer: {model: fixed}}\n") +
        "analysis: {self_calibrate: true, maps: false, diagnose: false, fit: [thickness_um]}\n" +
        quick_sweep(kVoltages, fmt::format("seed: {}, cell: {{thickness_um: {}}}, waveplate: {{retardance_deg: {}, "
                                           "zero_error_deg: {}}}, beam: {{flicker: {}}}",
                                           seed, thickness, retardance, zero, random.uniform(0, 0.02)));
    CAPTURE(yaml);
    const Misses misses(lab.sweep(yaml), lab.predict(cell(thickness) + quick_sweep(kVoltages)));
    CHECK(lab.json(kSummary, "/warnings") == "[]");
    rms.push_back(misses.rms);
    within_one += misses.within_one / benches;
    const double miss = std::abs(lab.number(kSummary, "/fit/thickness_um/value") - thickness);
    thickness_within_three += miss < 3 * lab.number(kSummary, "/fit/thickness_um/error") ? 1 : 0;
  }
  std::ranges::sort(rms);
  print_figure("ordinary benches, median rms error", rms[benches / 2]);
  print_figure("ordinary benches, largest rms error", rms.back());
  print_figure("ordinary benches, within one error", within_one);
  print_figure("ordinary benches, thickness within three errors", thickness_within_three);
  CHECK(rms[benches / 2] <= 0.002);
  CHECK_NEAR(within_one, 0.7, 0.15);
  CHECK(thickness_within_three >= benches - std::max(1, benches / 20));
}

TEST_CASE("a bench that is not calibrated is named, and the errors of its values and fit cover") {
  const Lab lab;
  const Table measured = lab.sweep(ordinary_sweep("fringes: 0.03, dust: 30, drift_per_hour: 3") +
                                   "analysis: {maps: false, fit: [thickness_um]}");
  const Misses misses(measured, truth_of_sweep(lab));
  CHECK(misses.rms > 0.02);
  CHECK(misses.within_two >= 0.85);
  CHECK(misses.median_error <= 3 * misses.rms);
  CHECK(measured[0]["s2_noise"] < 0.002);
  CHECK(lab.json(kSummary, "/analyser/applied") == "false");
  CHECK_THAT(lab.json(kSummary, "/warnings"), mentions("the waveplate behaves like 87.0°, -2.0° off"));
  CHECK_THAT(lab.json(kSummary, "/warnings"), !mentions("laser"));
  CHECK_NEAR(lab.number(kSummary, "/fit/thickness_um/value"), 35, 3 * lab.number(kSummary, "/fit/thickness_um/error"));
  for (int point = 0; point < 6; ++point) {
    CHECK_NEAR(lab.number(kSummary, fmt::format("/points/{}/overlap_mean", point)), 1,
               3 * lab.number(kSummary, fmt::format("/points/{}/overlap_err", point)));
  }
}

TEST_CASE("flicker is not taken for a plate that moves") {
  const Lab lab;
  lab.sweep(paper_cell() + kCalibrated +
            quick_sweep(
                kVoltages,
                "seed: 72, cell: {thickness_um: 34.718}, waveplate: {zero_error_deg: -1.8}, beam: {flicker: 0.0174}"));
  CHECK(lab.json(kSummary, "/warnings") == "[]");
}

TEST_CASE("the maps of a self-calibrated sweep are calibrated too") {
  const Lab lab;
  const Table slices = lab.sweep(ordinary_sweep() + "analysis: {self_calibrate: true}");
  const auto maps = ImageFile::open(lab / "run/results/maps/00004_5.4Vpp_inH.tif");
  for (int k = 1; k < 4; ++k) {
    RawImage page;
    maps->read(k, page);
    // A patch inside slice 0.
    double mean = 0;
    for (int y = 112; y < 120; ++y) {
      for (int x = 175; x < 200; ++x) mean += std::get<Image<float>>(page).at(x, y) / 200.0;
    }
    CHECK_NEAR(mean, slices.at(48)[fmt::format("s{}", k)], 0.005);
  }
}

TEST_CASE("light that is partly polarized stays so") {
  const Lab lab;
  for (const char* dop : {"[0.7, 1]", "[0.97, 1]", "0.8"}) {
    CAPTURE(dop);
    const std::string beam = fmt::format("dop: {}", dop);
    const Table truth =
        lab.sweep(paper_cell() + quick_sweep(kVoltages, "camera: {noise: false}, beam: {" + beam + "}"));
    const Misses misses(lab.sweep(ordinary_sweep(beam) + kCalibrated), truth);
    print_figure("rms error with a dop of " + std::string(dop), misses.rms);
    CHECK(truth[8]["dop"] < 0.99);
    CHECK(misses.rms < 0.003);
  }
}

TEST_CASE("a polarization camera behind a waveplate is calibrated") {
  const Lab lab;
  const Table measured =
      lab.sweep(ordinary_sweep() + kCalibrated +
                "bench: {waveplate: {model: elliptec-ell14}, camera: {mosaic_deg: [[90, 45], [135, 0]]}}");
  CHECK(Misses(measured, truth_of_sweep(lab)).rms < 0.004);
  CHECK_NEAR(lab.number(kSummary, "/analyser/retardance_deg/value"), 87, 0.3);
}

TEST_CASE("a patterned beam calibrates the analyser even if it is measured as one") {
  const Lab lab;
  lab.sweep(ordinary_sweep() + "analysis: {maps: false}");
  lab.write("whole.yaml", "version: 1");
  lab.succeed({"analyze", "run", "--config", "whole.yaml", "--out", "out", "--self-calibrate", "--no-maps"});
  CHECK_NEAR(lab.number("out/summary.json", "/analyser/retardance_deg/value"), 87, 0.2);
}

TEST_CASE("a calibration that has gone stale gets a warning, and a fresh one none") {
  const Lab lab;
  lab.write("sweep.yaml", paper_cell() + quick_sweep(kVoltages, kCrooked));
  lab.succeed({"calibrate", "sweep.yaml", "--simulate"});
  lab.sweep(ordinary_sweep() + kCalibrated);
  CHECK(lab.json(kSummary, "/warnings") == "[]");
  const Table moved = lab.sweep(paper_cell() + kCalibrated +
                                quick_sweep(kVoltages, "waveplate: {retardance_deg: 87, zero_error_deg: 3.5}"));
  CHECK_THAT(lab.json(kSummary, "/warnings"), mentions("stale: the waveplate now behaves like 87.0°, -1.5° off"));
  CHECK(Misses(moved, truth_of_sweep(lab)).rms < 0.002);
}

TEST_CASE("an optic that slips is named, and is not calibrated away") {
  const Lab lab;
  lab.sweep(ordinary_sweep() + kCalibrated);
  const StoredVisits stored = read_visits(lab / "run");
  for (int number = 5; number <= 6; ++number) {
    VisitRecord visit = stored.visits.at(number);
    for (FrameRecord& frame : visit.frames) frame.waveplate += radians(1.5);
    write_file(stored.files.at(number).front(), to_json(visit));
  }
  lab.succeed({"analyze", "run", "--out", "out"});
  CHECK_THAT(lab.json("out/summary.json", "/warnings"), mentions("slipped") && mentions("before point 5"));
  CHECK(lab.json("out/summary.json", "/analyser/applied") == "false");
  CHECK(Misses(read_csv(lab / "out/slices.csv"), truth_of_sweep(lab)).within_two >= 0.85);
}

TEST_CASE("a run that made R with the polarizer alone is resumed that way") {
  const Lab lab;
  lab.sweep(paper_cell() + quick_sweep("4, 6"));
  const StoredVisits stored = read_visits(lab / "run");
  VisitRecord first = stored.visits.at(1);
  for (FrameRecord& frame : first.frames) {
    const std::vector<AnalyserSetting> paired = six_projections();
    const AnalyserSetting& setting = *std::ranges::find(paired, frame.setting, &AnalyserSetting::label);
    frame.waveplate = setting.waveplate;
    frame.polarizer = setting.polarizer;
  }
  write_file(stored.files.at(1).front(), to_json(first));
  fs::remove(stored.files.at(2).front());
  lab.succeed({"sweep", "sweep.yaml", "--simulate", "--out", "run", "--resume"});
  const std::vector<FrameRecord> frames = read_visits(lab / "run").visits.at(2).frames;
  CHECK_NEAR(degrees(std::ranges::find(frames, "R", &FrameRecord::setting)->polarizer), 45, 0.1);
}

TEST_CASE("a flickering laser does not keep a cell from settling") {
  const Lab lab;
  for (const char* pattern : {"slices: 16, back: {q: 0.5}", "slices: 1, front: {offset_deg: 30}, twist_deg: 90"}) {
    const auto sweep = [&](double flicker) {
      const std::string cell =
          fmt::format("cell: {{material: 6CHBT, thickness_um: 35, {}}}\nlight: {{wavelength_nm: 632}}\n", pattern) +
          "sweep: {vpp: [0, 2, 3, 3.4, 4, 5, 6, 7, 8, 9, 10.5, 12]}\n";
      const Table measured =
          lab.sweep(cell + kCalibrated + fmt::format("simulation: {{beam: {{flicker: {}}}}}", flicker));
      return Misses(measured, lab.predict(cell));
    };
    CAPTURE(pattern);
    const Misses steady = sweep(0);
    const Misses flickering = sweep(0.02);
    CHECK_THAT(lab.json(kSummary, "/warnings"), !mentions("settling"));
    print_figure(fmt::format("median error with a steady laser, {}", pattern), steady.median);
    print_figure("the same with 2% of flicker", flickering.median);
    CHECK(flickering.within_two > 0.85);
    // One vector cannot undo its flicker.
    CHECK(flickering.median < (std::string(pattern).starts_with("slices: 16") ? 1.5 * steady.median : 0.02));
  }
}

TEST_CASE("a turned and elliptical input is fitted") {
  const Lab lab;
  lab.sweep(paper_cell() + quick_sweep(kVoltages, "input: [0.98729, 0.10377, -0.12187]") +
            "analysis: {maps: false, fit: [input_turn_deg, input_ellipticity_deg]}");
  CHECK_NEAR(lab.number(kSummary, "/fit/input_turn_deg/value"), 3, 0.02);
  CHECK_NEAR(lab.number(kSummary, "/fit/input_ellipticity_deg/value"), -3.5, 0.02);
  lab.succeed({"analyze", "run", "--config", "run/results/fitted.yaml", "--out", "again"});
  CHECK(lab.number("again/summary.json", "/overlap_mean") > 0.99999);
}

TEST_CASE("a table of powers is read in any order and spelling, or refused with its cause") {
  const Lab lab;
  for (const char* table : {"H,V,D,A,R,L\n8,2,5,5,9,1\n", "Powers behind H and V\nR;P_V;I(H);D\n9;2;8;5\n",
                            "time,rcp,d,Horizontal,v\n3,9,5,8,2\n",
                            "Voltage (Vpp);P_R (mW);P_V (mW);P_H (mW);P_D (mW)\r\n3,5;0,9;0,2;0,8;0,5\r\n"}) {
    CAPTURE(table);
    lab.write("p.csv", table);
    const Outcome outcome = lab.run({"analyze", "p.csv", "--out", "out"});
    REQUIRE(outcome.status == 0);
    CHECK(largest_difference(read_csv(lab / "out/slices.csv"), parse_csv("s1,s2,s3\n0.6,0,0.8\n")) < 1e-6);
    CHECK_THAT(outcome.err, mentions("noise alone"));
  }
  for (const auto& [table, message] : {std::pair{"H,D,R\n1,1,1\n", "determine no Stokes"},
                                       {"V,H,V,D,R\n3,1,1,1,1\n", "two columns stand for V"},
                                       {"H,V,D,R\n1,1,,1\n", "p.csv:2: D: expected a number"},
                                       {"H,V,D,R\n1,1,1\n", "p.csv:2: R: expected a number"},
                                       {"H,V,D,R\n-3,-20,2,-6\n", "linear scale"},
                                       {"H (mW),V (uW),D (mW),R (mW)\n1,1,1,1\n", "different units"}}) {
    lab.write("p.csv", table);
    const Outcome outcome = lab.run({"analyze", "p.csv", "--out", "out"});
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, mentions(message));
  }
}

}  // namespace twistbench::testing
