#include <fmt/core.h>

#include <algorithm>

#include "src/experiment/experiment.hpp"
#include "src/platform/installation.hpp"
#include "src/text/text.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

// A random sample in one of the two orientations, at the demo's voltages and with its noise.
struct DrawnCell {
  explicit DrawnCell(int draw) : seed(draw), reversed(draw % 2 == 1) {
    Random random(draw, 6);
    truth = {{"thickness_um", 35 * random.uniform(0.8, 1.2)},
             {"pretilt_deg", random.uniform(0, 4)},
             {"voltage_gain", random.uniform(0.85, 1.1)}};
  }

  std::string pattern(bool turned_over = false) const {
    return reversed != turned_over ? "front: {q: 0.5}, back: {q: 0}" : "front: {q: 0}, back: {q: 0.5}";
  }

  // With `settle` the cell relaxes and is watched, as in the demo.
  std::string yaml(bool settle, double true_gain = 1, bool turned_over = false,
                   const std::string& simulation = "") const {
    std::vector<std::string> voltages;
    for (const Voltage& voltage : load_experiment(data_folder() / "demo.yaml").sweep.voltages)
      voltages.push_back(fmt::format("{}", voltage.vpp.volts));
    return fmt::format(
        "cell: {{material: 6CHBT, thickness_um: 35, slices: 16, {}}}\nlight: {{wavelength_nm: 632}}\nsweep: {{vpp: "
        "[{}], settle_s: {}}}\n"
        "simulation: {{seed: {}, relaxation: {}, cell: {{thickness_um: {}, pretilt_deg: {}, voltage_gain: {}, {}{}}}, "
        "{}}}\n",
        pattern(), join(voltages), settle ? "auto" : "0", seed, settle, truth.at("thickness_um"),
        truth.at("pretilt_deg"), truth.at("voltage_gain") * true_gain, relief, pattern(turned_over), simulation);
  }

  int seed;
  bool reversed;
  std::map<std::string, double> truth;
  std::string relief;
};

std::string suspicions(const Lab& lab, const std::string& results) {
  return lab.json(results + "/summary.json", "/diagnosis/suspicions");
}

}  // namespace

TEST_CASE("the rough capture's true cell is found from the nominal one") {
  const auto capture = shared_capture("dual-plate-rough");
  if (!capture) return;
  const Lab lab;
  lab.succeed({"analyze", *capture, "--out", "out", "--no-maps", "--fit", "thickness_um,pretilt_deg"});
  CHECK_NEAR(lab.number("out/summary.json", "/fit/thickness_um/value"), 37.3, 0.05);
  CHECK_NEAR(lab.number("out/summary.json", "/fit/pretilt_deg/value"), 1, 0.1);
  for (int point = 0; point < 16; ++point)
    CHECK(lab.number("out/summary.json", fmt::format("/points/{}/held_out_overlap_mean", point)) > 0.9995);
  CHECK(lab.number("out/summary.json", "/points/0/overlap_mean") < 0.6);
  CHECK(suspicions(lab, "out") == "[]");
  const Table jones = read_csv(lab / "out/jones.csv");
  CHECK(jones.size() == 128);
  for (const Row& row : jones) CHECK(row["fit_process_fidelity"] > 0.9999);
  lab.succeed({"analyze", *capture, "--config", "out/fitted.yaml", "--out", "again", "--no-maps"});
  CHECK(lab.number("again/summary.json", "/overlap_mean") > 0.9999);
}

TEST_CASE("a real cell fitted at one rotation predicts another") {
  const auto capture = shared_capture("tn-cell-curve");
  if (!capture) return;
  const Lab lab;
  lab.succeed({"analyze", *capture / "rotation-0.csv", "--out", "out", "--fit",
               "thickness_um,voltage_gain,twist_deg,front.offset_deg"});
  YamlNode fitted = load_yaml(lab / "out/fitted.yaml");
  fitted.ensure("cell.rotation_deg").set_scalar("30");
  lab.write("turned.yaml", emit_yaml(fitted));
  lab.succeed({"analyze", *capture / "rotation-30.csv", "--config", "turned.yaml", "--out", "turned"});
  print_figure("overlap of a real cell at a rotation not fitted", lab.number("turned/summary.json", "/overlap_mean"));
  CHECK(lab.number("turned/summary.json", "/overlap_mean") >= 0.998);
  CHECK(suspicions(lab, "turned") == "[]");
}

TEST_CASE("random cells are fitted in the right order, with honest errors and no false alarm") {
  const Lab lab;
  const int cells = repetitions(14, 100);
  int within_three = 0;
  std::map<std::string, double> within_one;
  std::vector<double> thickness_errors;
  double squared_misses = 0;
  for (int seed = 0; seed < cells; ++seed) {
    const DrawnCell cell(seed);
    CAPTURE(cell.yaml(true));
    lab.sweep(cell.yaml(true) + "analysis: {maps: false, fit: [thickness_um, pretilt_deg, voltage_gain]}");
    double worst = 0;
    for (const auto& [key, value] : cell.truth) {
      const double miss = std::abs(lab.number("run/results/summary.json", "/fit/" + key + "/value") - value);
      const double error = lab.number("run/results/summary.json", "/fit/" + key + "/error");
      worst = std::max(worst, miss / error);
      squared_misses += square(miss / error);
      within_one[key] += miss < error ? 1.0 / cells : 0;
      if (key == "thickness_um") thickness_errors.push_back(error);
    }
    within_three += worst < 3 ? 1 : 0;
    CHECK(worst < 6);
    CHECK(suspicions(lab, "run/results") == "[]");
  }
  std::ranges::sort(thickness_errors);
  print_figure("median error of a fitted thickness, um", thickness_errors[cells / 2]);
  print_figure("fits with every value within three errors", within_three);
  for (const auto& [key, share] : within_one) print_figure("share within one error of " + key, share);
  CHECK(thickness_errors[cells / 2] < 0.05);
  CHECK(within_three >= cells - std::max(1, cells / 20));
  // Honest errors make the rms miss 1. Errors of twice or half the right size fail.
  CHECK_NEAR(std::sqrt(squared_misses / (3 * cells)), 1, 0.4);
}

TEST_CASE("each usual mistake is named, on flat plates and on wedged ones") {
  const Lab lab;
  for (int seed = 200; seed < 200 + repetitions(3, 30); ++seed) {
    DrawnCell cell(seed);
    if (seed % 3 == 1) {
      // From 1 to 3 µm across the simulated beam, which is 4 mm wide.
      Random random(seed, 7);
      const std::complex wedge = std::polar(random.uniform(0.25, 0.75), random.uniform(0, 2 * kPi));
      cell.relief = fmt::format("relief: {{wedge_x_um_per_mm: {}, wedge_y_um_per_mm: {}, bow_um_per_mm2: {}}}, ",
                                wedge.real(), wedge.imag(), random.uniform(-0.1, 0.1));
    }
    CAPTURE(cell.yaml(false));
    const std::string analysis = "analysis: {maps: false}\n";
    for (const auto& [yaml, mistake] : {std::pair{cell.yaml(false, 2), "twice the voltage"},
                                        {cell.yaml(false, 0.5), "half the voltage"},
                                        {cell.yaml(false, std::sqrt(8)), "rms volts taken for peak-to-peak"},
                                        {cell.yaml(false, 1, true), "turned over"},
                                        {cell.yaml(false, 1, false, "input: D"), "input state: D"}}) {
      lab.sweep(yaml + analysis);
      CHECK_THAT(lab.json("run/results/summary.json", "/warnings"), mentions(mistake));
    }
    // The run's frames, as a folder of images that can be misdescribed.
    lab.sweep(cell.yaml(false) + analysis);
    CHECK(suspicions(lab, "run/results") == "[]");
    fs::remove_all(lab / "in");
    fs::create_directory(lab / "in");
    const std::vector<Voltage> voltages = load_experiment(lab / "sweep.yaml").sweep.voltages;
    for (std::size_t p = 0; p < voltages.size(); ++p)
      fs::rename(lab / fmt::format("run/points/{:05}", p + 1), lab / fmt::format("in/{}Vpp", voltages[p].vpp.volts));
    for (const auto& [images, mistake] : {std::pair{"flip_s3: true", "R and L swapped"},
                                          {"states: {H: V, V: H, D: D, A: A, R: R, L: L}", "H and V swapped"},
                                          {"states: {H: H, V: V, D: A, A: D, R: R, L: L}", "D and A swapped"},
                                          {"mirror: left-right", "mirrored image"},
                                          {"mirror: top-bottom", "mirrored image"}}) {
      lab.write("e.yaml", cell.yaml(false) + analysis + fmt::format("images: {{dark: 100, {}}}", images));
      lab.succeed({"analyze", "in", "--config", "e.yaml", "--out", "out"});
      CHECK_THAT(suspicions(lab, "out"), mentions(mistake));
    }
  }
}

TEST_CASE("a bare --fit takes thickness, pretilt and gain, and may write into the run's own results") {
  const Lab lab;
  const DrawnCell cell(1);
  lab.sweep(cell.yaml(false) + "analysis: {maps: false}");
  lab.succeed({"analyze", "run", "--fit", "--out", "run/results"});
  for (const auto& [key, value] : cell.truth)
    CHECK_NEAR(lab.number("run/results/summary.json", "/fit/" + key + "/value"), value, 0.05);
  CHECK(lab.number("run/results/summary.json", "/account/nominal") < 0.99);
  CHECK_NEAR(lab.number("run/results/summary.json", "/account/cell_fitted"),
             lab.number("run/results/summary.json", "/account/noise"), 2e-7);
  lab.succeed({"analyze", "run", "--out", "run/results", "--fit", "thickness_um", "--fit", "pretilt_deg,rotation_deg"});
  CHECK(lab.number("run/results/summary.json", "/fit/rotation_deg/error") > 0);
  CHECK(lab.number("run/results/summary.json", "/fit/thickness_um/error") > 0);
  CHECK_THAT(lab.run({"analyze", "run", "--fit", "--out", "run/points"}).err, mentions("never written to"));
}

TEST_CASE("a sweep up and back tells a drift of the retardance from the voltage") {
  const Lab lab;
  lab.sweep(paper_cell() +
            "sweep: {vpp: [3.4, 4, 5, 7, 10], and_back: true, settle_s: 60}\n"
            "simulation: {relaxation: false, cell: {thickness_um: 36, pretilt_deg: 1, drift_percent_per_hour: -25}}\n"
            "analysis: {maps: false, fit: [thickness_um, pretilt_deg, voltage_gain, drift_percent_per_hour]}");
  CHECK_NEAR(lab.number("run/results/summary.json", "/fit/drift_percent_per_hour/value"), -25, 0.2);
  CHECK_NEAR(lab.number("run/results/summary.json", "/fit/thickness_um/value"), 36, 0.05);
  CHECK(lab.json("run/results/summary.json", "/warnings") == "[]");
  const Outcome table = lab.run({"analyze", "run/results/slices.csv", "--config", "sweep.yaml", "--out", "out"});
  CHECK(table.status == 2);
  CHECK_THAT(table.err, mentions("only a run records when"));
}

TEST_CASE("a wrong thickness is not taken for a plate that is turned over") {
  const Lab lab;
  lab.sweep("cell: {material: 6CHBT, thickness_um: 35, front: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n" +
            quick_sweep("3.4, 5.6, 8.2", "cell: {thickness_um: 37.3}"));
  CHECK_NEAR(lab.number("run/results/summary.json", "/overlap_mean"), 0.772, 0.002);
  CHECK(lab.json("run/results/summary.json", "/warnings") == "[]");
}

TEST_CASE("the warnings of each slice's fit reach the summary") {
  const Lab lab;
  lab.sweep(
      "cell: {material: 6CHBT, thickness_um: 1, back: {q: 0.5}, slices: 8}\nlight: {wavelength_nm: 632, inputs: "
      "[D]}\nanalysis: {fit_each_slice: [thickness_um]}\n" +
      quick_sweep("0, 4, 6", "cell: {thickness_um: 1.7}"));
  CHECK_THAT(lab.json("run/results/summary.json", "/warnings"),
             mentions("slice 0 alone, thickness_um ran into its bound"));
  CHECK(read_csv(lab / "run/results/slice_fits.csv").at(0).text("determined") == "false");
}

}  // namespace twistbench::testing
