#include <fmt/core.h>

#include "src/images/image_file.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

Table analyse(const Lab& lab, const fs::path& input, const std::string& yaml = "") {
  Arguments arguments{"analyze", input, "--out", "out", "--no-maps"};
  if (!yaml.empty()) {
    lab.write("e.yaml", yaml);
    arguments.insert(arguments.end(), {"--config", "e.yaml"});
  }
  lab.succeed(arguments);
  return read_csv(lab / "out/slices.csv");
}

std::string clean_images(const std::string& more) {
  return paper_cell() + fmt::format("images: {{center_px: [127.5, 127.5], radius_px: [12, 110], {}}}\n", more);
}

void copy_clean(const Lab& lab) { fs::copy(test_data("dual-plate-clean"), lab / "in", fs::copy_options::recursive); }

std::string warnings(const Lab& lab, const std::string& results = "out") {
  return lab.json(results + "/summary.json", "/warnings");
}

}  // namespace

TEST_CASE("the clean capture gives its truth, its maps, and the same on any number of threads") {
  const Lab lab;
  lab.succeed({"analyze", test_data("dual-plate-clean"), "--out", "out", "--threads", "3"});
  const Table slices = read_csv(lab / "out/slices.csv");
  CHECK(largest_difference(slices, read_csv(test_data("dual-plate-clean/truth.csv"))) < 0.005);
  for (const Row& row : slices) CHECK(row["overlap"] > 0.9999);
  CHECK(warnings(lab) == "[]");
  CHECK(lab.json("out/summary.json", "/simulated") == "false");
  CHECK_NEAR(lab.number("out/summary.json", "/points/0/paper_overlap_mean"), 0.936, 0.001);

  const auto maps = ImageFile::open(lab / "out/maps/00001_6Vpp_inH.tif");
  REQUIRE(maps->pages() == 4);
  RawImage s2;
  maps->read(2, s2);
  CHECK_NEAR(std::get<Image<float>>(s2).at(150, 112), slices[1]["s2"], 0.08);

  lab.succeed({"analyze", test_data("dual-plate-clean"), "--out", "one", "--threads", "1"});
  for (const char* file : {"slices.csv", "summary.json", "maps/00001_6Vpp_inH.tif"})
    CHECK((text_of(lab / "one" / file) == text_of(lab / "out" / file)));
}

TEST_CASE("the rough capture's geometry is found") {
  const auto capture = shared_capture("dual-plate-rough");
  if (!capture) return;
  const Lab lab;
  CHECK(largest_difference(analyse(lab, *capture), read_csv(*capture / "truth.csv")) < 0.01);
  CHECK_NEAR(lab.number("out/summary.json", "/geometry/center_px/0"), 151.3, 0.5);
  CHECK_NEAR(lab.number("out/summary.json", "/geometry/center_px/1"), 112.6, 0.5);
  CHECK_NEAR(lab.number("out/summary.json", "/geometry/rotation_deg"), 31, 0.3);
}

TEST_CASE("real camera data give their known answers") {
  const auto captures = shared_capture("");
  if (!captures) return;
  const Lab lab;
  const Table expected = read_csv(*captures / "radial-beam/expected.csv");
  CHECK(largest_difference(analyse(lab, *captures / "radial-beam"), expected) < 0.03);
  CHECK(largest_difference(analyse(lab, *captures / "radial-beam-raw"), expected) < 0.03);
  const std::string states = "states: {H: a90, V: a0, D: a135, A: a45, R: aDex, L: aLev}";
  CHECK(largest_difference(
            analyse(
                lab, *captures / "radial-beam",
                fmt::format(
                    "images: {{pattern: '*_pDex_{{state}}_z0_crop.png', {}, center_px: [128, 128], radius_px: [0, 8]}}",
                    states)),
            parse_csv("s1,s2,s3\n0.04,0.14,1.01")) < 0.01);
  CHECK(largest_difference(analyse(lab, *captures / "rotating-waveplate"), parse_csv("s1,s2,s3\n-0.122,0.039,0.999")) <
        0.01);
  for (const auto& [column, s1, s2] :
       {std::tuple{380, -0.492, 0.117}, {1040, 0.019, 0.417}, {1560, 0.362, -0.061}, {2120, 0.007, -0.411}}) {
    const Row row =
        analyse(lab, *captures / "mosaic",
                fmt::format("images: {{mosaic_deg: [[90, 45], [135, 0]], center_px: [{}, 1100], radius_px: [0, 60]}}",
                            column))
            .at(0);
    CHECK_NEAR(row["s1"], s1, 0.01);
    CHECK_NEAR(row["s2"], s2, 0.01);
    for (const char* unknown : {"s3", "dop", "vpp"}) CHECK(row.text(unknown).empty());
  }
  // The raw frames also hold a brighter reference spot, which must not be taken for the beam.
  analyse(lab, *captures / "radial-beam-raw",
          fmt::format(
              "cell: {{slices: 16, continuous: true}}\nimages: {{pattern: '*_pRad_{{state}}_z0.png', {}, dark: 170}}",
              states));
  CHECK_NEAR(lab.number("out/summary.json", "/geometry/center_px/0"), 383.3, 8);
  CHECK_NEAR(lab.number("out/summary.json", "/geometry/center_px/1"), 658.7, 8);
}

TEST_CASE("the geometry is found for other centres, rotations, charges and seeds") {
  const Lab lab;
  std::map<std::string, double> worst;
  const auto check_miss = [&](const std::string& name, double miss, double tolerance) {
    INFO(name);
    CHECK(std::abs(miss) < tolerance);
    worst[name] = std::max(worst[name], std::abs(miss));
  };
  for (int seed = 0; seed < repetitions(8, 80); ++seed) {
    Random random(seed, 77);
    const double front = std::array{0.0, 0.5, 0.0, 1.0, -0.5}.at(seed % 5);
    const double back = std::array{0.5, 0.0, 1.0, 0.5, 0.0}.at(seed % 5);
    const int slices = std::array{16, 8, 12, 24}.at(seed % 4);
    const double rotation = random.uniform(-85, 85);
    const PixelVector center{random.uniform(115, 175), random.uniform(105, 135)};
    const auto cell = [&](const std::string& more) {
      return fmt::format(
          "cell: {{material: 6CHBT, front: {{q: {}}}, back: {{q: {}}}, slices: {}, {}}}\nlight: {{wavelength_nm: "
          "632}}\n",
          front, back, slices, more);
    };
    const std::string truth =
        fmt::format("thickness_um: {}, pretilt_deg: 1, rotation_deg: {}", random.uniform(31, 39), rotation);
    const std::string sweep = quick_sweep(
        "3.4, 5.6, 8.2", fmt::format("seed: {}, cell: {{{}}}, camera: {{size_px: [288, 240], hot_pixels: 25}}, beam: "
                                     "{{plate_center_px: [{}, {}], offset_px: [{}, {}], wedge_shift_px: {}}}",
                                     seed, truth, center.x, center.y, random.uniform(-18, 18), random.uniform(-18, 18),
                                     random.uniform(0, 2.5)));
    CAPTURE(cell(truth), sweep);
    const Table measured =
        lab.sweep(cell("thickness_um: 35, rotation_deg: auto") + sweep + "analysis: {maps: false, diagnose: false}");
    const auto found = [&](const std::string& key) {
      return lab.number("run/results/summary.json", "/geometry/" + key);
    };
    check_miss("centre, px", std::hypot(found("center_px/0") - center.x, found("center_px/1") - center.y), 0.5);
    check_miss("rotation, deg", found("rotation_deg") - rotation, 0.3);
    check_miss("Stokes value", largest_difference(measured, lab.predict(cell(truth) + sweep)), 0.01);
  }
  for (const auto& [name, miss] : worst) print_figure("largest miss of a found geometry's " + name, miss);
}

TEST_CASE("the margin grows with the blur, and a blur that no margin can hold gets a warning") {
  const Lab lab;
  const std::string yaml = paper_cell() + quick_sweep("6, 9", "beam: {blur_px: 3.5}");
  CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.005);
  CHECK(warnings(lab, "run/results") == "[]");
  lab.sweep(paper_cell() + quick_sweep("6, 9", "beam: {blur_px: 3.5, waist_px: 35}"));
  CHECK_THAT(warnings(lab, "run/results"), mentions("too narrow for the blur"));
}

TEST_CASE("about two thirds of the values lie within one standard error of the truth") {
  const Lab lab;
  const Table truth = lab.predict(paper_cell() + quick_sweep("4, 6, 9"));
  double within = 0;
  double count = 0;
  for (int seed = 0; seed < repetitions(6, 60); ++seed) {
    const Table measured = lab.sweep(paper_cell() + quick_sweep("4, 6, 9", fmt::format("seed: {}", seed)) +
                                     "analysis: {maps: false, diagnose: false}");
    for (std::size_t i = 0; i < truth.size(); ++i) {
      for (const std::string column : {"s1", "s2", "s3"}) {
        within += std::abs(measured[i][column] - truth[i][column]) < measured[i][column + "_err"] ? 1 : 0;
        ++count;
      }
    }
  }
  print_figure("share of Stokes values within one error", within / count);
  CHECK_NEAR(within / count, 0.68, 0.06);
}

TEST_CASE("four projections are enough, and what a scheme cannot measure stays empty") {
  const Lab lab;
  const Table truth = read_csv(test_data("dual-plate-clean/truth.csv"));
  for (const char* states : {"{H: H, V: V, D: D, R: R}", "{H: H, D: D, R: R, L: L}"}) {
    CHECK(largest_difference(analyse(lab, test_data("dual-plate-clean"),
                                     clean_images(fmt::format("dark: dark.png, states: {}", states))),
                             truth) < 0.006);
  }
  const Row row =
      analyse(lab, test_data("dual-plate-clean"), clean_images("dark: dark.png, states: {H: H, V: V, D: D, A: A}"))
          .at(1);
  CHECK_NEAR(row["s2"], truth[1]["s2"], 0.005);
  for (const char* unknown : {"s3", "s3_err", "overlap"}) CHECK(row.text(unknown).empty());
}

TEST_CASE("a single beam's vector is printed, and each warning is in the summary as a code with its values") {
  const Lab lab;
  lab.write("beam.csv", "vpp,s1,s2,s3\n3,0.36,-0.48,0.9\n");
  CHECK_THAT(lab.succeed({"analyze", "beam.csv", "--out", "out"}).out, mentions("0.3600  -0.4800  0.9000  1.0817"));
  CHECK(lab.json("out/summary.json", "/findings/0/code") == "\"unphysical_dop\"");
  CHECK_NEAR(lab.number("out/summary.json", "/findings/0/values/dop"), 1.0817, 1e-4);
  CHECK(lab.json("out/summary.json", "/findings/0/text") == lab.json("out/summary.json", "/warnings/0"));
}

TEST_CASE("the keys for a mirrored image and the other hand do what they say") {
  const Lab lab;
  const Table truth = read_csv(test_data("dual-plate-clean/truth.csv"));
  CHECK_NEAR(analyse(lab, test_data("dual-plate-clean"), clean_images("flip_s3: true"))[5]["s3"], -truth[5]["s3"],
             0.005);
  CHECK_NEAR(analyse(lab, test_data("dual-plate-clean"), clean_images("mirror: top-bottom"))[1]["s2"], truth[14]["s2"],
             0.005);
  CHECK_NEAR(analyse(lab, test_data("dual-plate-clean"), clean_images("mirror: left-right"))[1]["s2"], truth[6]["s2"],
             0.005);
}

TEST_CASE("a missing or truncated frame costs its point and the exit status, and no more") {
  const Lab lab;
  copy_clean(lab);
  fs::remove(lab / "in/6.00Vpp/D.png");
  fs::resize_file(lab / "in/9.00Vpp/R.png", 500);
  const Outcome outcome = lab.run({"analyze", "in", "--out", "out"});
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, mentions("6.00Vpp/D.png") && mentions("9.00Vpp/R.png: the image is truncated"));
  CHECK(read_csv(lab / "out/slices.csv").size() == 16);
  CHECK(lab.run({"analyze", "in", "--out", "in/results"}).status == 2);
  CHECK(!fs::exists(lab / "in/results"));
}

TEST_CASE("doubtful data get their warnings") {
  const Lab lab;
  analyse(lab, test_data("dual-plate-clean/6.00Vpp"), clean_images("pattern: '{state}.png'"));
  CHECK_THAT(warnings(lab), mentions("no dark level"));
  analyse(lab, test_data("dual-plate-clean"), clean_images("dark: 200"));
  CHECK_THAT(warnings(lab), mentions("unphysical"));
  analyse(lab, test_data("dual-plate-clean"), clean_images("states: {H: H, V: D, D: V, A: A, R: R, L: L}"));
  CHECK_THAT(warnings(lab), mentions("the power differs"));

  const std::string fixed_exposure = paper_cell() + "bench: {camera: {exposure_ms: 10}}\n";
  const Table saturated = lab.sweep(fixed_exposure + quick_sweep("6", "beam: {peak_counts: 6000}"));
  CHECK_THAT(warnings(lab, "run/results"), mentions("saturated"));
  CHECK(largest_difference(saturated, lab.predict(paper_cell() + quick_sweep("6"))) < 0.01);
  lab.sweep(fixed_exposure + quick_sweep("6", "beam: {peak_counts: 8}") +
            "images: {center_px: [128, 128], radius_px: [10, 90]}");
  CHECK_THAT(warnings(lab, "run/results"), mentions("weak"));
  CHECK_THROWS_WITH(lab.sweep(fixed_exposure + quick_sweep("6", "beam: {peak_counts: 0}")),
                    mentions("the frames are dark"));
  CHECK_THROWS_WITH(lab.sweep(fixed_exposure + quick_sweep("6", "cell: {back: {q: 0}}")),
                    mentions("centre could not be found"));
}

TEST_CASE("light that fills the frame evenly is measured over the frame") {
  const Lab lab;
  for (const auto& [state, count] : {std::pair{"H", "800"}, {"V", "200"}, {"D", "500"}, {"R", "100"}}) {
    lab.write(fmt::format("in/{}.txt", state),
              fmt::format("{0} {0} {0} {0}\n{0} {0} {0} {0}\n{0} {0} {0} {0}\n", count));
  }
  CHECK(largest_difference(analyse(lab, "in"), parse_csv("s1,s2,s3\n0.6,0,-0.8")) < 1e-6);
  CHECK_THAT(warnings(lab), mentions("no beam stands out"));
}

TEST_CASE("a reference region divides out the laser's drift") {
  const Lab lab;
  const Stokes truth{0.6, 0, -0.8};
  for (std::size_t f = 0; f < kStateNames.size(); ++f) {
    std::string matrix;
    for (int i = 0; i < 40 * 20; ++i) {
      const double light = i % 40 < 25 ? 500 * (1 + dot(truth, *named_state(kStateNames[f]))) : 3000;
      matrix += fmt::format("{}{}", light * (1 + 0.1 * f), i % 40 == 39 ? '\n' : ' ');
    }
    lab.write(fmt::format("in/{}.txt", kStateNames[f]), matrix);
  }
  const std::string images = "images: {dark: 0, center_px: [10, 10], radius_px: [0, 6]";
  const Table expected = parse_csv("s1,s2,s3\n0.6,0,-0.8");
  CHECK(largest_difference(analyse(lab, "in", images + "}"), expected) > 0.05);
  CHECK(largest_difference(analyse(lab, "in", images + ", reference: {center_px: [33, 10], radius_px: 4}}"), expected) <
        1e-5);
}

}  // namespace twistbench::testing
