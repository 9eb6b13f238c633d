#include <fmt/core.h>

#include <algorithm>

#include "analysis/model/footprints.hpp"
#include "analysis/pipeline/analyze.hpp"
#include "src/images/image_file.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {
namespace {

RawImage rendered_frame(const std::string& name) {
  RawImage image;
  ImageFile::open(test_data("dual-plate-clean/" + name + ".png"))->read(0, image);
  return image;
}

// `files` names the frame that is given for each of H, V, D, A, R and L.
MemoryFrames rendered_capture(const std::string& files = "HVDARL") {
  MemoryFrames frames;
  frames.set_dark(rendered_frame("dark"));
  for (const double vpp : {6, 9, 12}) {
    for (std::size_t k = 0; k < files.size(); ++k) {
      frames.add(Voltage::of(Vpp{vpp}, Waveform::kSine), "H", std::string("HVDARL").substr(k, 1),
                 rendered_frame(fmt::format("{:.2f}Vpp/{}", vpp, files[k])));
    }
  }
  return frames;
}

std::vector<std::string> warning_codes(const Results& results) {
  std::vector<std::string> codes;
  for (const Finding& finding : results.findings) {
    if (finding.severity != Finding::Severity::kNote) codes.push_back(finding.code);
  }
  return codes;
}

std::vector<MeasuredPoint> reference_points(const std::string& model, bool reversed) {
  std::vector<MeasuredPoint> points;
  std::map<std::string, std::size_t> places;
  for (const Row& row : read_csv(test_data("outputs.csv"))) {
    if (row.text("model") != model || (row["front_q"] > 0) != reversed) continue;
    const auto [place, is_new] = places.try_emplace(row.text("vpp") + row.text("input"), points.size());
    if (is_new) {
      const InputState input{row.text("input"), *named_state(row.text("input"))};
      points.push_back({{static_cast<int>(places.size()), Voltage::of(Vpp{row["vpp"]}, Waveform::kSine), input}, {}});
    }
    points[place->second].slices.push_back({.s = {row["s1"], row["s2"], row["s3"]}});
  }
  return points;
}

// The true cell is 35 µm thick, with no pretilt and a gain of 1.
AnalysisOptions fit_from_a_wrong_cell(bool reversed) {
  AnalysisOptions options{.cell = dual_plate(reversed), .wavelength_nm = 632};
  options.cell.thickness_um = 40;
  options.cell.voltage_gain = 0.9;
  options.model.fit = {"thickness_um", "voltage_gain"};
  return options;
}

}  // namespace

TEST_CASE("frames in memory give the rendered capture's true vectors, and no warning") {
  std::size_t maps = 0;
  const Results results = analyze(rendered_capture(), {.cell = dual_plate(), .wavelength_nm = 632},
                                  {.on_maps = [&](const PointLabel&, const StokesMaps&) { ++maps; }});
  const Table truth = read_csv(test_data("dual-plate-clean/truth.csv"));
  REQUIRE(truth.size() == 48);
  for (std::size_t row = 0; row < truth.size(); ++row) {
    for (int k = 0; k < 3; ++k)
      CHECK_NEAR(results.measured.points.at(row / 16).slices.at(row % 16).s[k], truth[row][fmt::format("s{}", k + 1)],
                 0.004);
  }
  CHECK(results.predicted->nominal.overlap_mean > 0.9999);
  CHECK(warning_codes(results).empty());
  CHECK(maps == 3);
}

TEST_CASE("a mistake comes back as a code") {
  const Results results = analyze(rendered_capture("HVDALR"), {.cell = dual_plate(), .wavelength_nm = 632});
  REQUIRE(warning_codes(results) == std::vector<std::string>{"setup_mistake"});
  const Finding& finding = *std::ranges::find(results.findings, "setup_mistake", &Finding::code);
  CHECK(finding.parts.at(0).parts.at(0).code == "swapped_r_l");
}

TEST_CASE("the library refuses what it cannot analyse") {
  MemoryFrames frames;
  CHECK_THROWS_WITH(analyze(frames, {}), mentions("no frame"));
  CHECK_THROWS_AS(frames.add({}, "H", "Q", Image<float>(8, 8)), InputError);
  CHECK_THROWS_WITH(analyze(rendered_capture(), {.model = {.fit = {"thickness_um"}}}), mentions("wavelength"));
}

TEST_CASE("the cell behind the reference table is found from a wrong one") {
  for (const auto& [name, model] : {std::pair{"exact", OpticalModel::kExact}, {"paper", OpticalModel::kPaper}}) {
    for (const bool reversed : {false, true}) {
      CAPTURE(name, reversed);
      AnalysisOptions options = fit_from_a_wrong_cell(reversed);
      options.model.method.model = model;
      options.model.fit.emplace_back("material.k3_pn");
      options.cell.material.k3_pn = 12;
      const CellFit fit = analyze(reference_points(name, reversed), options).predicted->fit->cell;
      CHECK_NEAR(fit.cell.thickness_um, 35, 1e-3);
      CHECK_NEAR(fit.cell.voltage_gain, 1, 1e-4);
      CHECK_NEAR(fit.cell.material.k3_pn, 10.6, 5e-3);
    }
  }
}

TEST_CASE("the cell behind the rendered capture is found from a wrong one") {
  const FitResults fit = *analyze(rendered_capture(), fit_from_a_wrong_cell(false)).predicted->fit;
  CHECK_NEAR(fit.cell.cell.thickness_um, 35, 0.02);
  CHECK_NEAR(fit.cell.cell.voltage_gain, 1, 0.001);
  CHECK(fit.held_out_mean > 0.9999);
}

TEST_CASE("regions need not be slices") {
  const Cell cell = dual_plate();
  const std::vector voltages{Voltage::of(Vpp{6}, Waveform::kSine).vrms};
  const PlatePoint in_slice_0{100, 10};
  const PlatePoint in_slice_4{-10, 100};
  const Footprints regions({{{in_slice_4}}, {{in_slice_0, 0.5}, {in_slice_4, 0.5}}});
  const std::vector<StokesTransfer> predicted = predict_regions(cell, 632, voltages, {}, regions).transfers.at(0);
  const Table truth = read_csv(test_data("dual-plate-clean/truth.csv"));
  REQUIRE(predicted.size() == 2);
  for (int k = 0; k < 3; ++k) {
    const std::string part = fmt::format("s{}", k + 1);
    CHECK_NEAR(predicted[0]({1, 0, 0})[k], truth[4][part], 1e-4);
    CHECK_NEAR(predicted[1]({1, 0, 0})[k], (truth[0][part] + truth[4][part]) / 2, 1e-4);
  }
}

}  // namespace twistbench::testing
