// Mounts and cameras as they are at power-up, or as another program left them.
#include <fmt/core.h>

#include "drivers/camera/genicam.hpp"
#include "drivers/camera/genicam_features.hpp"
#include "drivers/errors.hpp"
#include "support/rig.hpp"

namespace twistbench::testing {
namespace {

using namespace std::string_literals;

std::string one_mount(const std::string& model, const std::string& simulation) {
  return fmt::format("bench: {{waveplate: {{model: none}}, polarizer: {{model: {}}}}}\nsimulation: {{{}}}", model,
                     simulation);
}

class TableOfFeatures : public GenicamFeatures {
 public:
  std::map<std::string, std::string> values;
  std::set<std::string> locked;

  std::optional<std::string> get(const std::string& name) override {
    const auto found = values.find(selected(name));
    return found == values.end() ? std::nullopt : std::optional(found->second);
  }
  void set(const std::string& name, const std::string& value) override {
    if (!locked.contains(name)) values.at(selected(name)) = value;
  }
  std::vector<std::string> choices(const std::string& name) override {
    return name == "LUTSelector" && values.contains(name) ? std::vector<std::string>{"Luminance", "Red"}
                                                          : std::vector<std::string>{};
  }
  std::optional<std::string> minimum(const std::string& name) override {
    return values.contains(name) ? std::optional("0") : std::nullopt;
  }

 private:
  std::string selected(const std::string& name) {
    return name == "LUTEnable" && values.contains("LUTSelector") ? name + values["LUTSelector"] : name;
  }
};

}  // namespace

TEST_CASE("a K10CR1 gets its speeds before it is homed, and one that crawls is stopped") {
  Rig fresh(one_mount("thorlabs-k10cr1", ""));
  fresh.bench.start_optics();
  CHECK_NEAR(degrees(fresh.bench.polarimeter().turn_to({0, 1}).polarizer), degrees(1), 0.01);
  CHECK(fresh.bench.clock().now() < 50);

  Rig crawling(one_mount("thorlabs-k10cr1", "faults: {crawling: true}"));
  CHECK_THROWS_WITH(crawling.bench.start_optics(), mentions("crawls"));
  CHECK(crawling.bench.clock().now() < 125);
  CHECK(crawling.traffic.ends_with("\x65\x04\x01\x02\x50\x01"s));
  CHECK_THROWS_WITH(crawling.bench.polarimeter().turn_to({0, 1}), mentions("crawls"));
  CHECK(crawling.bench.clock().now() < 140);
}

TEST_CASE("a KDC101 or TDC001 must have the rotation stage on it") {
  for (const auto& [code, stage] :
       {std::pair{1, "no motor"}, {3, "linear"}, {5, "CR1-Z7"}, {9, "linear"}, {12, "another maker"}}) {
    Rig rig(one_mount("thorlabs-kdc101", fmt::format("kdc101: {{stage_code: {}}}", code)));
    CHECK_THROWS_WITH(rig.bench.start_optics(), mentions(stage));
  }
  Rig rig(one_mount("thorlabs-kdc101", "kdc101: {tdc001: true}"));
  CHECK_THAT(rig.bench.start_optics().at("polarizer"), mentions("TDC001"));
  for (const double angle : {1.0, 0.0, 2.0})
    CHECK_NEAR(rig.bench.polarimeter().turn_to({0, angle}).polarizer, angle, 1e-4);
}

TEST_CASE("a camera that was left with a curve, automatic gain or the other byte order measures right") {
  const Lab lab;
  for (const auto& [camera, left_as] : {std::pair{"model: genicam", "gamma: 0.7"},
                                        {"model: genicam", "lookup_table: true, auto_gain: true"},
                                        {"model: genicam", "big_endian: true"},
                                        {"model: v4l2", "auto_gain: true"}}) {
    CAPTURE(camera, left_as);
    const std::string yaml = paper_cell() + quick_sweep("6", fmt::format("camera: {{{}}}", left_as)) +
                             fmt::format("bench: {{camera: {{{}}}}}", camera);
    CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.01);
  }
  CHECK_THAT(text_of(lab / "run/results/report.html"), mentions("GAIN 0, HFLIP 0"));
}

TEST_CASE("a mosaic has the angles that the file gives, whichever way the camera was left mirrored") {
  const Lab lab;
  const std::string yaml = paper_cell() + quick_sweep("6", "camera: {mirror_x: true}") +
                           "bench: {waveplate: {model: elliptec-ell14}, camera: {mosaic_deg: [[0, 135], [45, 90]]}}";
  CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.02);
}

TEST_CASE("a V4L2 camera is used at its own size, and within its own exposures") {
  Rig rig("bench: {camera: {model: v4l2}}\nsimulation: {camera: {size_px: [700, 40]}}");
  Polarimeter& polarimeter = rig.bench.polarimeter();
  CHECK(polarimeter.capture().width == 700);
  CHECK_NEAR(polarimeter.camera().shortest_exposure(), 3e-4, 1e-12);
  CHECK_THROWS_WITH(polarimeter.set_exposure(3), mentions("0.3 to 2000 ms"));
}

TEST_CASE("a GenICam camera is left as it was found") {
  if (!built_with_aravis()) return;
  const FakeFeatures found{{"Gamma", 700},  {"GammaEnabled", 1}, {"LUTEnable", 1},
                           {"ReverseX", 1}, {"GainAuto", 1},     {"TriggerMode", 0}};
  FakeFeatures in_use;
  FakeFeatures left;
  VirtualClock clock;
  const auto draw = [&](double, const FakeFeatures& features, std::vector<std::uint16_t>& counts) {
    in_use = features;
    counts.resize(32 * 32);
    return FrameFate::kFresh;
  };
  open_fake_genicam({32, 32, draw, found, [&](const FakeFeatures& features) { left = features; }}, false,
                    {"camera", &clock, {}, 30})
      ->capture();
  CHECK(in_use == FakeFeatures{{"Gamma", 1000},
                               {"GammaEnabled", 0},
                               {"LUTEnable", 0},
                               {"ReverseX", 1},
                               {"GainAuto", 0},
                               {"TriggerMode", 1}});
  CHECK(left == found);
}

TEST_CASE("every look-up table is switched off, and a locked curve is a fault only if it acts") {
  TableOfFeatures camera;
  camera.values = {{"LUTSelector", "Red"},   {"LUTEnableLuminance", "true"},
                   {"LUTEnableRed", "true"}, {"GammaEnable", "true"},
                   {"Gamma", "0.5"},         {"OffsetX", "7"},
                   {"BinningVertical", "1"}};
  camera.locked = {"Gamma"};
  const auto found = camera.values;
  const DriverContext context{"camera"};
  {
    BorrowedControls borrowed(camera, context);
    make_counts_plain(camera, borrowed);
    show_mosaic_as_built(camera, borrowed, context);
    for (const char* name : {"LUTEnableLuminance", "LUTEnableRed", "GammaEnable"})
      CHECK(camera.values.at(name) == "false");
    CHECK(camera.values.at("OffsetX") == "6");
  }
  CHECK(camera.values == found);
  camera.values.erase("GammaEnable");
  camera.values["BinningVertical"] = "2";
  BorrowedControls borrowed(camera, context);
  CHECK_THROWS_WITH(make_counts_plain(camera, borrowed), mentions("Gamma stays at 0.5"));
  CHECK_THROWS_WITH(show_mosaic_as_built(camera, borrowed, context), mentions("destroys a mosaic"));
}

TEST_CASE("check finds a response that no control shows, and does not take flicker for one") {
  const Lab lab;
  for (const char* camera :
       {"camera: {response_exponent: 0.8}", "camera: {response_exponent: 1.25}, beam: {flicker: 0.02}",
        "faults: {frozen_after_frames: 1}"}) {
    CAPTURE(camera);
    lab.write("e.yaml", paper_cell() + quick_sweep("6", camera));
    const Outcome outcome = lab.run({"check", "e.yaml", "--simulate"});
    CHECK(outcome.status == 3);
    CHECK_THAT(outcome.out, mentions("do not grow in proportion to the exposure"));
  }
  for (int seed = 0; seed < repetitions(4, 100); ++seed) {
    lab.write("e.yaml", paper_cell() + quick_sweep("6", fmt::format("seed: {}, beam: {{flicker: 0.03}}", seed)));
    CHECK_THAT(lab.succeed({"check", "e.yaml", "--simulate"}).out, mentions("Its counts grow in proportion"));
  }
}

}  // namespace twistbench::testing
