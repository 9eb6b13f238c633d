// The clean capture, spoiled in the ways that real ones are.
#include <fmt/core.h>

#include <cmath>

#include "src/images/image_file.hpp"
#include "src/images/tiff_writer.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

// From the light in a pixel, its column and row, and the point's number, to its counts.
using Flaw = std::function<double(double light, int x, int y, int point)>;

constexpr double kCleanDark = 64;
constexpr std::array kFolders{"6.00Vpp", "9.00Vpp", "12.00Vpp"};

// Each point's picture lies `drift` columns further right than the last one's.
void spoil(const Lab& lab, const Flaw& flaw, int drift = 0) {
  for (int point = 0; point < std::ssize(kFolders); ++point) {
    fs::create_directories(lab / "in" / kFolders[point]);
    for (const std::string_view state : kStateNames) {
      RawImage raw;
      ImageFile::open(test_data(fmt::format("dual-plate-clean/{}/{}.png", kFolders[point], state)))->read(0, raw);
      const auto& clean = std::get<Image<std::uint16_t>>(raw);
      Image<std::uint16_t> image = clean;
      for (int y = 0; y < image.height; ++y) {
        for (int x = 0; x < image.width; ++x)
          image.at(x, y) = std::lround(flaw(clean.at(std::max(x - drift * point, 0), y) - kCleanDark, x, y, point));
      }
      write_tiff(lab / "in" / kFolders[point] / fmt::format("{}.tif", state), {&image, 1}, "", Durability::kCached);
    }
  }
}

// Returns the largest error of a Stokes value.
double analyse_spoiled(const Lab& lab, const std::string& images = "dark: 100") {
  lab.write("in/experiment.yaml",
            paper_cell("rotation_deg: auto") + fmt::format("images: {{{}}}\nanalysis: {{diagnose: false}}", images));
  lab.succeed({"analyze", "in", "--out", "out", "--no-maps"});
  return largest_difference(read_csv(lab / "out/slices.csv"), read_csv(test_data("dual-plate-clean/truth.csv")));
}

double spot(int x, int y, double column, double row, double waist) {
  return std::exp(-2 * (square(x - column) + square(y - row)) / square(waist));
}

}  // namespace

TEST_CASE("fringes on the beam are not taken for shifts") {
  const Lab lab;
  spoil(lab, [](double light, int x, int y, int) { return 100 + light * (1 + 0.3 * std::sin(0.5 * x + 0.35 * y)); });
  CHECK(analyse_spoiled(lab) < 0.005);
  CHECK_NEAR(lab.number("out/summary.json", "/geometry/rotation_deg"), 0, 0.1);
}

TEST_CASE("saturated patches do not hide the boundaries") {
  const Lab lab;
  spoil(lab, [](double light, int, int, int) { return std::min(100 + 2 * light, 4095.0); });
  CHECK(analyse_spoiled(lab) < 0.01);
  CHECK_THAT(lab.json("out/summary.json", "/warnings"), mentions("saturated"));
}

TEST_CASE("a reference spot with more light than the beam is not taken for it") {
  const Lab lab;
  spoil(lab, [](double light, int x, int y, int) {
    return 100 + light * spot(x, y, 127.5, 127.5, 60) + 30000 * spot(x, y, 225, 30, 25);
  });
  CHECK(analyse_spoiled(lab) < 0.01);
}

TEST_CASE("a plate that moves between points gets a warning") {
  const Lab lab;
  spoil(lab, [](double light, int, int, int) { return 100 + light; }, 3);
  analyse_spoiled(lab);
  CHECK_THAT(lab.json("out/summary.json", "/warnings"), mentions("the plate moves"));
  CHECK(lab.number("out/summary.json", "/geometry/center_error_px") > 2);
}

TEST_CASE("each voltage's own dark is used for it") {
  const Lab lab;
  spoil(lab, [](double light, int, int, int point) { return 100 * (point + 1) + light; });
  for (int point = 0; point < std::ssize(kFolders); ++point) {
    const Image<std::uint16_t> dark(256, 256, 100 * (point + 1));
    write_tiff(lab / "in" / kFolders[point] / "dark.tif", {&dark, 1}, "", Durability::kCached);
  }
  CHECK(analyse_spoiled(lab, "") < 0.005);
  CHECK(analyse_spoiled(lab, "dark: '{vpp}Vpp/dark.tif'") < 0.005);
}

TEST_CASE("different pictures that are averaged as repeats get a warning") {
  const Lab lab;
  spoil(lab, [](double light, int, int, int) { return 100 + light; });
  lab.write("e.yaml", "images: {pattern: '*/{state}.tif', dark: 100}");
  CHECK_THAT(lab.succeed({"analyze", "in", "--config", "e.yaml", "--out", "out"}).err,
             mentions("show different pictures"));
}

}  // namespace twistbench::testing
