// Maps of the cell, and patterns that are not slices.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>

#include "analysis/quantile.hpp"
#include "src/images/image_file.hpp"
#include "src/platform/installation.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

// A text matrix with its middle at the origin, of a function of x and y in µm.
std::string matrix_of(int side, double pixel_um, const std::function<double(double, double)>& value) {
  std::string text;
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column)
      text +=
          fmt::format("{:.5f}{}", value((column - (side - 1) / 2.0) * pixel_um, ((side - 1) / 2.0 - row) * pixel_um),
                      column + 1 < side ? ' ' : '\n');
  }
  return text;
}

// A DP(0,1/2) or its reverse on the ordinary bench, with a wedge, a bow, a dent and a patch of twist unless it is flat.
struct DrawnPlate {
  DrawnPlate(int draw, bool is_flat) : seed(draw) {
    Random random(draw, 13);
    thickness_um = 35 * random.uniform(0.85, 1.15);
    pretilt_deg = random.uniform(0, 3);
    gain = random.uniform(0.9, 1.1);
    if (is_flat) return;
    wedge = std::polar(random.uniform(0, 3) / 4, random.uniform(0, 2 * kPi));
    bow = random.uniform(-0.15, 0.15);
    dent_um = random.uniform(-0.4, 0.4);
    patch_deg = random.chance(0.5) ? random.uniform(3, 5) : random.uniform(-5, -3);
    dent_at = std::polar(random.uniform(0, 1500), random.uniform(0, 2 * kPi));
    patch_at = std::polar(random.uniform(600, 1400), random.uniform(0, 2 * kPi));
  }

  double dent(double x, double y) const {
    return dent_um * std::exp(-std::norm(std::complex(x, y) - dent_at) / square(600));
  }
  double patch(double x, double y) const {
    return patch_deg * std::exp(-std::norm(std::complex(x, y) - patch_at) / square(500));
  }
  double thickness(double x, double y) const {
    return thickness_um + (wedge.real() * x + wedge.imag() * y) / 1e3 + bow * (x * x + y * y) / 1e6 + dent(x, y);
  }

  void sweep(const Lab& lab) const {
    lab.write("dent.txt", matrix_of(161, 50, std::bind_front(&DrawnPlate::dent, this)));
    lab.write("patch.txt", matrix_of(161, 50, std::bind_front(&DrawnPlate::patch, this)));
    lab.sweep(fmt::format(
        "cell: {{material: 6CHBT, thickness_um: 35, {}: {{q: 0.5}}, slices: 16}}\nlight: {{wavelength_nm: 632, inputs: "
        "[{}]}}\n"
        "sweep: {{vpp: [2, 3.4, 4.2, 5.4, 7, 11], settle_s: 0}}\n"
        "analysis: {{self_calibrate: true, maps: false, fit: [pretilt_deg, voltage_gain], fit_map: [thickness_um, "
        "twist_deg]}}\n"
        "simulation: {{seed: {}, relaxation: false, waveplate: {{retardance_deg: 87, zero_error_deg: 2}},\n"
        "  beam: {{plate_center_px: [128, 128], flicker: 0.015, fringes: 0.03, dust: 20, wedge_shift_px: 0.7}},\n"
        "  cell: {{thickness_um: {}, pretilt_deg: {}, voltage_gain: {}, back: {{map: patch.txt, map_pixel_um: 50}},\n"
        "    relief: {{wedge_x_um_per_mm: {}, wedge_y_um_per_mm: {}, bow_um_per_mm2: {}, map: dent.txt, map_pixel_um: "
        "50}}}}}}",
        seed % 2 == 0 ? "back" : "front", seed % 5 == 4 ? "H" : "H, D", seed, thickness_um, pretilt_deg, gain,
        wedge.real(), wedge.imag(), bow));
  }

  int seed;
  double thickness_um = 0;
  double pretilt_deg = 0;
  double gain = 1;
  std::complex<double> wedge;  // µm per mm
  double bow = 0;
  double dent_um = 0;
  double patch_deg = 0;
  std::complex<double> dent_at;
  std::complex<double> patch_at;
};

double median_of(const Table& table, const std::string& column) {
  std::vector<double> values;
  for (const Row& row : table) values.push_back(row.text(column).empty() ? 0 : row[column]);
  return quantile(values, 0.5, 0);
}

std::string thin_cell(const std::string& pattern) {
  return fmt::format("cell: {{material: 6CHBT, thickness_um: 12, {}}}\nlight: {{wavelength_nm: 632}}\n", pattern);
}

}  // namespace

TEST_CASE("the wedged capture is mapped, and no mistake is blamed") {
  const auto capture = shared_capture("wedged-plate");
  if (!capture) return;
  const Lab lab;
  lab.succeed({"analyze", *capture, "--out", "out", "--no-maps", "--self-calibrate", "--fit",
               "pretilt_deg,voltage_gain", "--fit-map", "thickness_um,twist_deg", "--grid", "8"});
  const Table truth = read_csv(*capture / "truth.csv");
  const Table maps = read_csv(lab / "out/cell_maps.csv");
  for (const auto& [key, limit] : {std::pair{"thickness_um", 0.01}, {"twist_deg", 0.25}}) {
    double squares = 0;
    for (const Row& row : maps) {
      REQUIRE(row.text("determined") == "true");
      squares +=
          square(row[key] - truth.at(112 * std::lround(row["row_px"] / 2) + std::lround(row["column_px"] / 2))[key]);
    }
    print_figure(std::string("wedged capture, rms error of ") + key, std::sqrt(squares / maps.size()));
    CHECK(std::sqrt(squares / maps.size()) < limit);
  }
  print_figure("wedged capture, held-out overlap", lab.number("out/summary.json", "/cell_maps/held_out_overlap"));
  CHECK(lab.number("out/summary.json", "/cell_maps/held_out_overlap") > 0.9998);
  CHECK_NEAR(lab.number("out/summary.json", "/fit/pretilt_deg/value"), 1, 0.05);
  CHECK(lab.json("out/summary.json", "/warnings") == "[]");

  for (const char* flag : {"--self-calibrate", "--threads=2"}) {
    lab.succeed({"analyze", *capture, "--out", "plain", "--no-maps", flag});
    CHECK(lab.json("plain/summary.json", "/diagnosis/suspicions") == "[]");
    CHECK_THAT(lab.json("plain/summary.json", "/warnings"), mentions("--fit-map"));
  }
  lab.succeed({"analyze", "out/slices.csv", "--config", *capture / "experiment.yaml", "--out", "table"});
  CHECK(lab.json("table/summary.json", "/diagnosis/suspicions") == "[]");
}

TEST_CASE("random plates are mapped in the right fringe, with honest errors") {
  const Lab lab;
  std::map<std::string, double> within_one;
  double regions = 0;
  double worst_um = 0;
  const int plates = repetitions(3, 30);
  for (int seed = 0; seed < plates; ++seed) {
    CAPTURE(seed);
    const DrawnPlate plate(seed, false);
    plate.sweep(lab);
    const Table maps = read_csv(lab / "run/results/cell_maps.csv");
    for (const Row& row : maps) {
      if (row.text("determined") == "false") continue;
      const double x = 20 * (row["column_px"] - 128);
      const double y = 20 * (128 - row["row_px"]);
      const double miss_um = std::abs(row["thickness_um"] - plate.thickness(x, y));
      worst_um = std::max(worst_um, miss_um);
      within_one["thickness"] += miss_um < row["thickness_um_err"] ? 1 : 0;
      within_one["twist"] +=
          std::abs(row["twist_deg"] - row["nominal_twist_deg"] - plate.patch(x, y)) < row["twist_deg_err"] ? 1 : 0;
      ++regions;
    }
    const std::string summary = "run/results/summary.json";
    CHECK(lab.json(summary, "/warnings") == "[]");
    CHECK(lab.number(summary, "/cell_maps/determined_share") > 0.7);
    CHECK_NEAR(lab.number(summary, "/fit/voltage_gain/value"), plate.gain, 0.003);
    CHECK_NEAR(lab.number(summary, "/cell_maps/patches/0/departure_deg"), plate.patch_deg, 1);
    CHECK_NEAR(lab.number(summary, "/cell_maps/patches/0/center_px/1"), 128 - plate.patch_at.imag() / 20, 6);
    const std::complex wedge = std::polar(lab.number(summary, "/cell_maps/thickness/wedge_um"),
                                          radians(lab.number(summary, "/cell_maps/thickness/wedge_direction_deg")));
    CHECK(std::abs(wedge - plate.wedge * 0.04 * lab.number(summary, "/geometry/radius_px/1")) <
          0.06 + 0.7 * std::abs(plate.dent_um));
  }
  print_figure("worst determined thickness of all plates, um", worst_um);
  CHECK(worst_um < 0.5);
  for (const auto& [key, count] : within_one) {
    print_figure("share of mapped regions within one error of " + key, count / regions);
    // The regions of one plate share the bench's errors, so a few plates say less than their many regions suggest.
    CHECK_NEAR(count / regions, 0.7, plates < 30 ? 0.27 : 0.15);
  }
}

TEST_CASE("flat plates get no defect reported") {
  const Lab lab;
  for (int seed = 104; seed < 104 + repetitions(1, 10); ++seed) {
    const DrawnPlate plate(seed, true);
    plate.sweep(lab);
    const std::string words = lab.json("run/results/summary.json", "/cell_maps/description");
    CHECK_THAT(words, mentions("thickness is even") && mentions("twist is as designed"));
    CHECK(lab.json("run/results/summary.json", "/warnings") == "[]");
    RawImage page;
    ImageFile::open(lab / "run/results/cell_maps.tif")->read(0, page);
    CHECK_NEAR(quantile(std::get<Image<float>>(page).pixels, 0.5, 0), plate.thickness_um, 0.02);
  }
}

TEST_CASE("one voltage leaves the fringe open, and the map says so") {
  const Lab lab;
  lab.sweep(
      "cell: {material: 6CHBT, thickness_um: 35, front: {offset_deg: 45}, back: {offset_deg: 45}}\nlight: "
      "{wavelength_nm: 632}\n"
      "analysis: {fit_map: [thickness_um]}\n" +
      quick_sweep("0", "cell: {thickness_um: 40}"));
  CHECK_THAT(lab.json("run/results/summary.json", "/warnings"), mentions("a whole fringe off"));
  for (const Row& row : read_csv(lab / "run/results/cell_maps.csv")) REQUIRE(row.text("determined") == "false");
}

TEST_CASE("the front alignment is mapped, alone and beside the twist") {
  const Lab lab;
  lab.sweep(
      "cell: {material: 6CHBT, thickness_um: 12, back: {q: 0.5}, slices: 8}\nlight: {wavelength_nm: 632, inputs: [H, "
      "D]}\n" +
      quick_sweep("0, 4, 6", "cell: {front: {offset_deg: 3}}"));
  for (const char* keys : {"front.offset_deg", "thickness_um,twist_deg,front.offset_deg"}) {
    lab.succeed({"analyze", "run", "--out", "out", "--no-maps", "--grid", "16", "--fit-map", keys});
    CHECK_NEAR(median_of(read_csv(lab / "out/cell_maps.csv"), "front.offset_deg"), 3, 0.02);
    CHECK(lab.number("out/summary.json", "/cell_maps/held_out_overlap") > 0.9999);
  }
  CHECK_NEAR(lab.number("out/summary.json", "/cell_maps/patches/0/share"), 1, 0.01);
}

TEST_CASE("the grating capture is predicted at every pixel, by the formula and by a map") {
  const auto capture = shared_capture("dual-grating");
  if (!capture) return;
  const Lab lab;
  lab.write("back.txt", matrix_of(150, 30, [](double x, double y) {
              return std::fmod(720 + 10 + 180 * (x * std::cos(radians(20)) + y * std::sin(radians(20))) / 3000, 180);
            }));
  std::string yaml = text_of(*capture / "experiment.yaml");
  const std::size_t start = yaml.find("back:");
  lab.write("map.yaml", yaml.replace(start, yaml.find('\n', start) - start, "back: {map: back.txt, map_pixel_um: 30}"));
  std::map<std::array<double, 3>, Row> truth;
  for (const Row& row : read_csv(*capture / "truth.csv")) truth[{row["vpp"], row["column_px"], row["row_px"]}] = row;
  for (const fs::path& config : {*capture / "experiment.yaml", lab / "map.yaml"}) {
    lab.succeed({"analyze", *capture, "--config", config, "--out", "out", "--no-maps", "--grid", "1"});
    std::vector<double> misses;
    for (const Row& row : read_csv(lab / "out/regions.csv")) {
      const auto known = truth.find({row["vpp"], row["column_px"], row["row_px"]});
      for (const std::string part : {"s1", "s2", "s3"}) {
        if (known != truth.end()) misses.push_back(std::abs(row["pred_" + part] - known->second[part]));
      }
    }
    REQUIRE(misses.size() > 4000);
    print_figure("grating capture, worst prediction", std::ranges::max(misses));
    CHECK(std::ranges::max(misses) < 1e-3);
  }
  lab.succeed({"analyze", *capture, "--out", "out", "--no-maps"});
  print_figure("grating capture, median overlap", median_of(read_csv(lab / "out/regions.csv"), "overlap"));
  CHECK(median_of(read_csv(lab / "out/regions.csv"), "overlap") > 0.999);
  CHECK(lab.json("out/summary.json", "/warnings") == "[]");
}

TEST_CASE("a fit of the grating capture doubts none of the keys that it held") {
  const auto capture = shared_capture("dual-grating");
  if (!capture) return;
  const Lab lab;
  lab.succeed({"analyze", *capture, "--out", "out", "--no-maps", "--fit", "thickness_um"});
  CHECK(lab.json("out/summary.json", "/warnings") == "[]");
}

TEST_CASE("real Jones maps predict a frame that they were not shown") {
  const auto capture = shared_capture("process-maps");
  if (!capture) return;
  const Lab lab;
  lab.succeed({"analyze", *capture, "--out", "out"});
  RawImage check;
  ImageFile::open(*capture / "check/DL.txt")->read(0, check);
  const Table matrices = read_csv(lab / "out/jones_maps.csv");
  REQUIRE(matrices.size() == 73UL * 73);
  double squares = 0;
  for (const Row& row : matrices) {
    const auto j = [&](const std::string& name) { return std::complex(row[name + "_re"], row[name + "_im"]); };
    const double share = std::norm(j("j11") + j("j12") + std::complex(0.0, 1.0) * (j("j21") + j("j22"))) / 4;
    squares += square(
        share - std::get<Image<float>>(check).at(static_cast<int>(row["column_px"]), static_cast<int>(row["row_px"])));
  }
  print_figure("real Jones maps, rms error of a frame not shown", std::sqrt(squares / matrices.size()));
  CHECK(std::sqrt(squares / matrices.size()) < 0.058);
}

TEST_CASE("three shares of the light give a waveplate's retardance and axis, and counts are refused") {
  const Lab lab;
  const StokesTransfer plate = StokesTransfer::of(Jones::waveplate(radians(70), radians(25)));
  const auto write_frames = [&](double scale) {
    for (const std::string name : {"HH", "HD", "HL", "LH", "LD", "LL"}) {
      const double share = (1 + dot(plate(*named_state(name.substr(0, 1))), *named_state(name.substr(1)))) / 2;
      lab.write("in/" + name + ".txt", matrix_of(16, 1, [&](double, double) { return scale * share; }));
    }
  };
  write_frames(1);
  lab.write("in/experiment.yaml",
            "light: {inputs: [H, L]}\nanalysis: {grid_px: 4}\n"
            "images: {pattern: '{input}{state}.txt', normalized: true, center_px: [7.5, 7.5], radius_px: [0, 20]}");
  lab.succeed({"analyze", "in", "--out", "out"});
  const Table matrices = read_csv(lab / "out/jones_maps.csv");
  REQUIRE(matrices.size() == 16);
  CHECK(matrices[5]["column_px"] == 5.5);
  CHECK_NEAR(matrices[5]["retardance_deg"], 70, 0.01);
  CHECK_NEAR(matrices[5]["axis_deg"], 25, 0.01);
  write_frames(255);
  CHECK_THAT(lab.run({"analyze", "in", "--out", "out"}).err, mentions("must be shares of the light"));
}

TEST_CASE("each term of a pattern turns the surface as the manual says") {
  const Lab lab;
  lab.write("ramp.txt", matrix_of(9, 100, [](double x, double y) { return 170 + 0.02 * x + 0.05 * y; }));
  const std::string view =
      "sweep: {vpp: [4]}\nimages: {pixel_um: 10, center_px: [20, 20], radius_px: [3, 20], margin_px: 0}\nanalysis: "
      "{grid_px: 1}";
  const Table rows = lab.predict(
      thin_cell("rotation_deg: 30, front: {first_ring_um: -400, offset_deg: 5}, back: {q: 1, period_um: 900, "
                "direction_deg: 70, map: ramp.txt, map_pixel_um: 100}") +
      view);
  REQUIRE(rows.size() > 1200);
  for (const Row& row : rows) {
    const std::complex place = std::complex(row["column_px"] - 20, 20 - row["row_px"]) * std::polar(10.0, radians(-30));
    const double front = 5 - 180 * std::norm(place) / square(400);
    const double back = degrees(std::arg(place)) + 180 * (place * std::polar(1.0, radians(-70))).real() / 900 + 170 +
                        0.02 * place.real() + 0.05 * place.imag();
    REQUIRE(std::abs(std::remainder(row["twist_deg"] - (back - front), 180)) < 1e-3);
  }
}

TEST_CASE("the centre and the rotation are found where the pattern fixes them") {
  const Lab lab;
  lab.write("blobs.txt", matrix_of(160, 50, [](double x, double y) {
              return 50 * std::sin(x / 700 + 1) + 40 * std::cos(y / 500 + x * y / 3e6);
            }));
  for (const auto& [pattern, has_center] : {std::pair{"back: {first_ring_um: 1300}", true},
                                            {"front: {q: 0.5, first_ring_um: -1600}", true},
                                            {"back: {map: blobs.txt, map_pixel_um: 50}", true},
                                            {"back: {period_um: 1500, direction_deg: 20}", false}}) {
    CAPTURE(pattern);
    lab.sweep(thin_cell(pattern + std::string(", rotation_deg: auto")) +
              "images: {pixel_um: 20}\nanalysis: {maps: false, fit: [thickness_um]}\n" +
              quick_sweep("0, 4, 7",
                          "cell: {thickness_um: 12.7, rotation_deg: 33}, beam: {plate_center_px: [121.3, 133.6], "
                          "offset_px: [14, -9]}"));
    const std::string summary = "run/results/summary.json";
    CHECK(lab.number(summary, "/geometry/rotation_error_deg") < 1);
    CHECK_NEAR(lab.number(summary, "/geometry/rotation_deg"), 33,
               0.05 + 3 * lab.number(summary, "/geometry/rotation_error_deg"));
    CHECK_NEAR(lab.number(summary, "/fit/thickness_um/value"), 12.7, 0.03);
    CHECK(lab.number(summary, "/fit_quality/overlap_after") > 0.9995);
    CHECK(lab.json(summary, "/warnings") == "[]");
    if (!has_center) continue;
    CHECK(std::hypot(lab.number(summary, "/geometry/center_px/0") - 121.3,
                     lab.number(summary, "/geometry/center_px/1") - 133.6) < 0.2);
  }
  // The run has its own copy of everything.
  lab.sweep(thin_cell("back: {map: blobs.txt, map_pixel_um: 50}") + "images: {pixel_um: 20, center_px: [128, 128]}\n" +
            quick_sweep("4"));
  fs::remove(lab / "blobs.txt");
  lab.succeed({"analyze", "run", "--out", "again"});
  CHECK(lab.number("again/summary.json", "/overlap_mean") > 0.9995);
}

TEST_CASE("the example patterns run without a warning") {
  const Lab lab;
  for (const char* name : {"dual-lens", "dual-grating"}) {
    lab.succeed({"sweep", data_folder() / (std::string(name) + ".yaml"), "--out", name});
    CHECK(lab.json(name + std::string("/results/summary.json"), "/warnings") == "[]");
  }
  CHECK_NEAR(lab.number("dual-lens/results/summary.json", "/cell_maps/thickness/wedge_um"), 0.6, 0.05);
}

TEST_CASE("a pattern or a grid that cannot be used is refused by name") {
  const Lab lab;
  lab.write("holed.txt", "1 2\n3 nan\n");
  for (const auto& [cell, cause] : {std::pair{"back: {period_um: 100}", "images.pixel_um"},
                                    {"back: {direction_deg: 10}", "needs period_um"},
                                    {"back: {first_ring_um: 0}", "first_ring_um"},
                                    {"back: {map: none.txt, map_pixel_um: 1}", "cell.back.map"},
                                    {"back: {map: holed.txt, map_pixel_um: 1}", "row 2, column 2"},
                                    {"relief: {map_pixel_um: 1}", "needs a map"}}) {
    lab.write("e.yaml", thin_cell(cell) + "sweep: {vpp: [4]}");
    for (const Outcome& outcome :
         {lab.run({"predict", "e.yaml"}), lab.run({"sweep", "e.yaml", "--simulate", "--dry-run"})}) {
      CHECK(outcome.status == 2);
      CHECK_THAT(outcome.err, mentions(cause));
    }
  }
  lab.sweep(paper_cell() + quick_sweep("4"));
  CHECK_THAT(lab.run({"analyze", "run", "--out", "out", "--fit-map", "pretilt_deg"}).err,
             mentions("cannot map 'pretilt_deg'"));
  CHECK(lab.run({"analyze", "run", "--out", "out", "--grid", "2.5"}).status == 2);
  CHECK_THAT(
      lab.run({"analyze", "run/results/slices.csv", "--config", "sweep.yaml", "--out", "out", "--grid", "4"}).err,
      mentions("a table has no pixels"));
}

}  // namespace twistbench::testing
