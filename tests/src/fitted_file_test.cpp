#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

// A real plate of this design, with a wedge and a bow, behind an analyser that is a little off.
void sweep_uneven(const Lab& lab, const std::string& design, const std::string& images) {
  lab.sweep(fmt::format(
      "cell: {{material: 6CHBT, thickness_um: 12, {}}}\nlight: {{wavelength_nm: 632, inputs: [H, D]}}\nimages: {{{}}}\n"
      "sweep: {{vpp: [2, 3.4, 4.4, 7], settle_s: 0}}\nanalysis: {{maps: false, diagnose: false}}\n"
      "simulation: {{relaxation: false, camera: {{size_px: [128, 128], pixel_um: 20}}, waveplate: {{retardance_deg: "
      "88}},\n"
      "  cell: {{thickness_um: 12.4, relief: {{wedge_x_um_per_mm: 0.3, wedge_y_um_per_mm: -0.1, bow_um_per_mm2: "
      "0.2}}}}}}",
      design, images));
}

void check_fit_is_reproduced(const Lab& lab, std::vector<std::string> flags) {
  flags.insert(flags.begin(), {"analyze", "run", "--out", "fit", "--self-calibrate"});
  lab.succeed(flags);
  fs::remove_all(lab / "moved");
  fs::rename(lab / "fit", lab / "moved");
  const double fitted = lab.number("moved/summary.json", "/fit_quality/overlap_after");
  CHECK(fitted > lab.number("moved/summary.json", "/overlap_mean") + 0.01);
  lab.succeed({"analyze", "run", "--config", "moved/fitted.yaml", "--out", "again"});
  CHECK_NEAR(lab.number("again/summary.json", "/overlap_mean"), fitted, 1e-4);
}

}  // namespace

TEST_CASE("fitted.yaml gives the fitted overlap again, with its maps and without") {
  for (const auto& [design, images] : {std::pair{"back: {q: 0.5}, slices: 8", ""},
                                       {"front: {q: 0.5}, slices: 12, continuous: true", ""},
                                       {"back: {period_um: 1500}", "pixel_um: 20, center_px: [63.5, 63.5]"}}) {
    CAPTURE(design);
    const Lab lab;
    sweep_uneven(lab, design, images);
    check_fit_is_reproduced(lab, {"--fit", "thickness_um"});
    check_fit_is_reproduced(lab, {"--fit-map", "thickness_um,twist_deg", "--grid", "8"});
    CHECK(lab.number("moved/summary.json", "/fit/thickness_um/value") ==
          lab.number("moved/summary.json", "/cell_maps/thickness/center_um"));
    // It survives an analysis into its own folder.
    lab.succeed({"analyze", "run", "--config", "moved/fitted.yaml", "--out", "moved"});
    lab.succeed({"predict", "moved/fitted.yaml"});
    lab.write("moved/fitted_departures.csv", "x_um,y_um,thickness_um,twist_deg,front_deg\n1,2,3,4\n");
    CHECK_THAT(lab.run({"predict", "moved/fitted.yaml"}).err, mentions("fitted_departures.csv:2: expected 5 numbers"));
  }
}

TEST_CASE("a wedge and a bow are fitted by their keys") {
  const Lab lab;
  sweep_uneven(lab, "back: {q: 0.5}, slices: 8", "pixel_um: 20");
  check_fit_is_reproduced(
      lab, {"--fit", "thickness_um,relief.wedge_x_um_per_mm,relief.wedge_y_um_per_mm,relief.bow_um_per_mm2"});
  for (const auto& [key, truth] : {std::pair{"thickness_um", 12.4},
                                   {"relief.wedge_x_um_per_mm", 0.3},
                                   {"relief.wedge_y_um_per_mm", -0.1},
                                   {"relief.bow_um_per_mm2", 0.2}})
    CHECK_NEAR(lab.number("moved/summary.json", fmt::format("/fit/{}/value", key)), truth, 0.01);
  CHECK(lab.json("moved/summary.json", "/warnings") == "[]");
  CHECK_THAT(
      lab.run({"analyze", "run", "--out", "out", "--fit", "relief.bow_um_per_mm2", "--fit-map", "thickness_um"}).err,
      mentions("cannot be fitted beside it"));
}

TEST_CASE("each slice's fit keeps the shape that the map has found") {
  const Lab lab;
  sweep_uneven(lab, "back: {q: 0.5}, slices: 8", "");
  lab.succeed({"analyze", "run", "--out", "out", "--self-calibrate", "--fit-map", "thickness_um", "--fit-each-slice",
               "thickness_um,twist_deg"});
  CHECK(lab.json("out/summary.json", "/warnings") == "[]");
  const Table fits = read_csv(lab / "out/slice_fits.csv");
  REQUIRE(fits.size() == 8);
  for (const Row& row : fits) {
    CHECK(row.text("determined") == "true");
    CHECK_NEAR(row["twist_deg"], row["nominal_twist_deg"], 0.2);
  }
  // The wedge rises towards the first slice, and falls towards the fifth.
  CHECK_NEAR(fits[0]["thickness_um"] - fits[4]["thickness_um"], 0.33, 0.1);
}

TEST_CASE("a plate whose rotation is fitted is measured at that rotation, and stays as designed") {
  for (const auto& [design, more] :
       {std::pair{"back: {q: 0.5}, slices: 8", "--no-maps"},
        {"back: {q: 0.5}, slices: 12, continuous: true", "--fit-map=thickness_um,twist_deg"},
        {"back: {period_um: 1500}", "--no-maps"}}) {
    CAPTURE(design);
    const Lab lab;
    lab.sweep(
        fmt::format("cell: {{material: 6CHBT, thickness_um: 12, {}}}\nlight: {{wavelength_nm: 632, inputs: [H, D]}}\n"
                    "images: {{pixel_um: 20}}\nanalysis: {{maps: false, diagnose: false}}\n",
                    design) +
        quick_sweep("2, 3.4, 4.4, 7", "camera: {size_px: [128, 128]}, cell: {thickness_um: 12.4, rotation_deg: 6}"));
    check_fit_is_reproduced(lab, {"--fit", "thickness_um,rotation_deg", more});
    CHECK_NEAR(lab.number("moved/summary.json", "/fit/rotation_deg/value"), 6, 0.06);
    CHECK(lab.json("moved/summary.json", "/warnings") == "[]");
    CHECK_THAT(text_of(lab / "moved/summary.json"), !mentions("departs from the design"));
  }
}

TEST_CASE("no slice is determined beside a key that the whole cell shows to be wrongly held") {
  const Lab lab;
  lab.sweep(paper_cell("pretilt_deg: 2") +
            "analysis: {maps: false, fit: [thickness_um, voltage_gain], fit_each_slice: [thickness_um]}\n" +
            quick_sweep("2, 3.4, 4.4, 7", "camera: {size_px: [128, 128]}, cell: {pretilt_deg: 2.5}"));
  CHECK_THAT(lab.json("run/results/summary.json", "/warnings"), mentions("disagree with pretilt_deg"));
  const Table fits = read_csv(lab / "run/results/slice_fits.csv");
  REQUIRE(fits.size() == 16);
  for (const Row& row : fits) CHECK(row.text("determined") == "false");
}

}  // namespace twistbench::testing
