#include <thread>

#include "support/catch.hpp"
#include "support/outside_bench.hpp"

// Darks, `check` and `calibrate`.
namespace twistbench::testing {

TEST_CASE("a real camera's dark comes from a prompt, a shutter or a stored file") {
  const Lab lab;
  OutsideBench outside;
  const std::string bench = fmt::format(
      "bench: {{{}, {}, waveplate: {{model: elliptec-ell14, address: '{}'}}, polarizer: {{model: elliptec-ell14, "
      "address: '{}'}}",
      outside.generator(), outside.camera(), outside.bench.addresses().at("waveplate"),
      outside.bench.addresses().at("polarizer"));
  const std::string yaml =
      paper_cell() + "sweep: {vpp: [6], settle_s: 0, notes: first try, temperature_c: 21.5}\n" + bench;
  lab.write("e.yaml", yaml + "}");
  CHECK_THAT(lab.succeed({"check", "e.yaml"}).out,
             mentions("33522B") && mentions("output is ON") && mentions("256 x 256"));
  CHECK_THAT(lab.run({"sweep", "e.yaml"}).err, mentions("Block the beam") && mentions("nobody answered"));
  const auto close_shutter_with = [&](const char* arguments) {
    lab.write("e.yaml", yaml + fmt::format(", dark: {{close_shutter: ['{0}', {1}], open_shutter: ['{0}', fail]}}}}",
                                           twistbench_program().string(), arguments));
  };
  close_shutter_with("init, 'closed; no shell'");
  CHECK(lab.run({"sweep", "e.yaml"}).status == 3);
  CHECK(fs::exists(lab / "closed; no shell"));

  close_shutter_with("--version");
  CHECK_THAT(lab.run({"sweep", "e.yaml"}).err, mentions("blocking the beam hardly changed the frame"));

  const std::string camera = outside.bench.addresses().at("camera");
  lab.succeed({"simulated-shutter", camera, "close"});
  lab.succeed({"simulated-frame", camera, "dark.tif"});
  lab.succeed({"simulated-shutter", camera, "open"});
  lab.write("e.yaml", yaml + ", dark: {file: dark.tif, exposure_ms: 9}}");
  CHECK(lab.run({"sweep", "e.yaml"}).status == 2);
  lab.write("e.yaml", yaml + ", dark: {file: dark.tif, exposure_ms: 8}}");
  // These mounts' own pauses pass on a virtual clock, which the program's real waits do not move.
  const std::jthread ticker([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); RealClock().sleep(0.01)) outside.clock.sleep(0.1);
  });
  lab.succeed({"sweep", "e.yaml", "--out", "run"});
  CHECK(lab.number("run/results/summary.json", "/overlap_mean") > 0.9999);
  CHECK(lab.json("run/results/summary.json", "/simulated") == "true");
  CHECK_THAT(text_of(lab / "run/transcript.log"), mentions("first try") && mentions("21.5"));
}

TEST_CASE("hot pixels that lie close together are not taken for light in the dark") {
  const Lab lab;
  const std::string yaml = paper_cell() + quick_sweep("6", "camera: {hot_pixels: 600}");
  CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.01);
}

TEST_CASE("check names what is wrong with each instrument and how to fix it") {
  const Lab lab;
  lab.write("e.yaml",
            "bench: {camera: {address: simulated}, waveplate: {model: elliptec-ell14, address: "
            "'serial:///dev/no-such-port', retries: 0}}");
  const Outcome outcome = lab.run({"check", "e.yaml"});
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.out, mentions("Serial ports") && mentions("waveplate  FAILED") && mentions("plug the device in") &&
                              mentions("polarizer  ok"));
}

TEST_CASE("calibrate recovers the zeros and the retardance, and the next sweep uses them") {
  const Lab lab;
  const std::string errors = "waveplate: {zero_error_deg: 4, retardance_deg: 84}";
  for (const auto& [bench, polarizer_error] :
       {std::pair{"waveplate: {zero_deg: 10, direction: -1}", -2.5},
        {"waveplate: {zero_deg: 10}, polarizer: {model: fixed, angle_deg: 20}", 0.0}}) {
    CAPTURE(bench);
    const std::string yaml =
        paper_cell() + quick_sweep("6", fmt::format("{}, polarizer: {{zero_error_deg: {}}}", errors, polarizer_error)) +
        fmt::format("bench: {{{}}}", bench);
    fs::remove(lab / "sweep.calibration.simulated.yaml");
    CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) > 0.05);
    CHECK_THAT(lab.succeed({"calibrate", "sweep.yaml", "--simulate"}).out, mentions("hand of s3 is assumed"));
    const Calibration found = load_calibration(lab / "sweep.calibration.simulated.yaml");
    CHECK_NEAR(degrees(found.waveplate_zero), 14, 0.2);
    CHECK_NEAR(degrees(found.retardance), 84, 0.2);
    CHECK_NEAR(degrees(found.polarizer_zero.value_or(0)), polarizer_error, 0.2);
    CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.01);
  }
  lab.write("sweep.yaml", paper_cell() + quick_sweep("6") + "bench: {waveplate: {zero_deg: 100}}");
  CHECK_THAT(lab.run({"sweep", "sweep.yaml", "--simulate"}).err,
             mentions("made with waveplate zero_deg 10 ") && mentions("calibrate again"));
  lab.write("e.yaml", "bench: {camera: {exposure_ms: 40}}");
  CHECK_THAT(lab.run({"calibrate", "e.yaml", "--simulate"}).err, mentions("saturated"));
  for (const char* circular : {"light: {inputs: [R]}", "simulation: {input: R}"}) {
    lab.write("e.yaml", circular);
    CHECK_THAT(lab.run({"calibrate", "e.yaml", "--simulate"}).err, mentions("84° and 96°"));
  }
}

}  // namespace twistbench::testing
