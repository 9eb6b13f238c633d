#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "src/bench/simulated_bench.hpp"
#include "src/store/run_folder.hpp"
#include "src/system/installation.hpp"
#include "support/catch.hpp"
#include "support/program.hpp"

namespace twistbench::testing {
namespace {

// Instruments that the program takes for real ones, and whose table the test can see.
struct OutsideBench {
  explicit OutsideBench(const std::string& yaml =
                            paper_cell() + "simulation: {relaxation: false, generator: {output: true, offset_v: 1}}")
      : experiment(parse_experiment(yaml, "outside.yaml")),
        bench(experiment, resolve_bench(experiment, {.simulate = true}), clock) {}

  std::string generator() const {
    return fmt::format("generator: {{model: keysight-33500, address: '{}', max_vpp: 10, timeout_s: 0.5}}",
                       bench.addresses().at("generator"));
  }
  std::string camera() {
    return fmt::format("camera: {{model: command, exposure_ms: 8, command: ['{}', simulated-frame, '{}', '{{file}}']}}",
                       (program_path().parent_path() / "twistbench").string(), bench.serve_camera());
  }
  double vpp() { return bench.table().drive_history().back().vpp; }

  Experiment experiment;
  VirtualClock clock;
  SimulatedBench bench;
};

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace

TEST_CASE("a minimal file sweeps rightly, repeatably, and reanalyses to the same bytes") {
  const Lab lab;
  const std::string yaml = paper_cell() + "sweep: {vpp: [0, 3, 6, 12]}\n";
  CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.01);
  lab.succeed({"analyze", "run", "--out", "again"});
  CHECK(text_of(lab / "again/slices.csv") == text_of(lab / "run/results/slices.csv"));
  CHECK(lab.json("run/results/summary.json", "/simulated") == "true");
  for (const char* file : {"report.html", "figures/overlap.svg"})
    CHECK_THAT(text_of(lab / "again" / file), mentions("Simulated data"));
  CHECK_THAT(text_of(lab / "run/transcript.log"),
             mentions("generator > OUTP1:LOAD INF\\n") && mentions("identity: Agilent"));

  const Outcome refused = lab.run({"sweep", "sweep.yaml", "--simulate", "--out", "run"});
  CHECK(refused.status == 2);
  CHECK_THAT(refused.err, mentions("never overwritten"));
  lab.succeed({"sweep", "sweep.yaml", "--simulate"});
  CHECK((text_of(fs::directory_iterator(lab / "runs")->path() / "points/00003/R.tif") ==
         text_of(lab / "run/points/00003/R.tif")));
}

TEST_CASE("a sample 3 um too thick lowers the overlap") {
  const Lab lab;
  lab.sweep(paper_cell() + quick_sweep("6", "cell: {thickness_um: 38}"));
  CHECK(lab.number("run/results/summary.json", "/points/0/overlap_mean") < 0.98);
}

TEST_CASE("the example experiments run") {
  const Lab lab;
  for (const char* name : {"demo.yaml", "demo-reversed.yaml"})
    CHECK_THAT(lab.succeed({"sweep", data_folder() / name}).out, mentions("report.html"));
  lab.succeed({"init"});
  lab.succeed({"sweep", "experiment.yaml"});
  CHECK(lab.run({"init"}).status == 2);
}

TEST_CASE("a short fixed wait is visibly wrong on a slow cell, and auto is right") {
  const Lab lab;
  const std::string cell =
      "cell: {material: 5CB, thickness_um: 35, front: {q: 0.5}, slices: 16}\nlight: {wavelength_nm: 632}\n";
  const std::string sweep = "sweep: {vpp: [2.4, 3, 4, 6, 12], and_back: true, settle_s: ";
  const Table truth = lab.predict(cell + "sweep: {vpp: [2.4, 3, 4, 6, 12, 6, 4, 3, 2.4]}");
  CHECK(largest_difference(lab.sweep(cell + sweep + "0.5}"), truth) > 0.3);
  CHECK(largest_difference(lab.sweep(cell + sweep + "auto}"), truth) < 0.02);
  CHECK(lab.number("run/results/summary.json", "/points/2/settle_s") > 5);
  lab.sweep(cell + sweep + "auto, settle_timeout_s: 1}");
  CHECK_THAT(lab.json("run/results/summary.json", "/warnings"), mentions("timed out"));
}

TEST_CASE("auto settling sees motion that one projection is blind to") {
  const Lab lab;
  const std::string yaml =
      "cell: {material: 5CB, thickness_um: 35}\nlight: {wavelength_nm: 632, inputs: [D]}\nsweep: {vpp: [4, 8]}\n";
  CHECK(largest_difference(lab.sweep(yaml), lab.predict(yaml)) < 0.02);
}

TEST_CASE("every arrangement of optics measures the sample") {
  const Lab lab;
  const std::string yaml = "cell: {material: 6CHBT, thickness_um: 35, back: {q: 0.5}, slices: 8}\n" +
                           quick_sweep("5, 8", "beam: {peak_counts: 30000}");
  const std::vector<std::pair<std::string, std::string>> benches{
      {"H", "polarizer: {model: fixed, angle_deg: 30}, waveplate: {model: thorlabs-k10cr1, retardance_deg: 80}"},
      {"H, R", "polarizer: {model: fixed}, waveplate: {model: manual}, input: {optic: quarter-wave, zero_deg: 12}"},
      {"D, [0.6, -0.8, 0]",
       "polarizer: {model: manual}, waveplate: {model: manual}, input: {model: thorlabs-kdc101}, camera: {model: "
       "v4l2}"},
      {"V, L", "camera: {mosaic_deg: [[90, 45], [135, 0]], average: 3}, waveplate: {}"},
      {"A",
       "polarizer: {address: 'serial:///dev/shared', bus_address: 2}, waveplate: {address: 'serial:///dev/shared'}, "
       "generator: {amplifier_gain: 10}"}};
  for (const auto& [inputs, bench] : benches) {
    CAPTURE(bench);
    const std::string whole =
        yaml + fmt::format("light: {{wavelength_nm: 632, inputs: [{}]}}\nbench: {{{}}}\nanalysis: {{maps: false}}",
                           inputs, bench);
    CHECK(largest_difference(lab.sweep(whole), lab.predict(whole)) < 0.012);
    CHECK(lab.json("run/results/summary.json", "/warnings") == "[]");
  }
}

TEST_CASE("a person turns each manual optic as seldom as possible") {
  const Lab lab;
  const std::string yaml =
      paper_cell() + quick_sweep("4, 6, 9") +
      "bench: {camera: {address: simulated}, waveplate: {model: manual}, polarizer: {model: manual}}";
  lab.write("e.yaml", yaml);
  CHECK(lab.run({"sweep", "e.yaml", "--out", "nobody"}).status == 2);
  CHECK(occurrences(lab.succeed({"sweep", "e.yaml", "--out", "run"}, std::string(7, '\n')).err, "Turn the ") == 7);
  CHECK(largest_difference(read_csv(lab / "run/results/slices.csv"), lab.predict(yaml)) < 0.01);
}

TEST_CASE("an unsafe plan is refused, and a dry run touches nothing") {
  const Lab lab;
  OutsideBench outside;
  const std::size_t commands_seen = outside.bench.table().drive_history().size();
  const std::string bench = fmt::format("bench: {{camera: {{address: simulated}}, {}}}\n", outside.generator());
  for (const auto& [sweep, message] : {std::pair{"vpp: [6, 10.1]", "max_vpp"},
                                       {"vrms: [4]", "max_vpp"},
                                       {"vpp: [6], frequency_hz: 20", "DC"},
                                       {"vpp: [0.001]", "cannot put"}}) {
    lab.write("e.yaml", paper_cell() + bench + fmt::format("sweep: {{{}}}", sweep));
    const Outcome outcome = lab.run({"sweep", "e.yaml"});
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, mentions(message) && mentions("e.yaml:4"));
  }
  lab.write("e.yaml", paper_cell() + bench + "sweep: {vpp: [6, 9], repeats: 2}");
  CHECK_THAT(lab.succeed({"sweep", "e.yaml", "--dry-run"}).out,
             mentions("4. 9 Vpp") && mentions("Disk space") && mentions("Time"));
  CHECK(!fs::exists(lab / "runs"));
  CHECK(outside.bench.table().drive_history().size() == commands_seen);
}

TEST_CASE("a signal switches the output off, and meanwhile the run is locked") {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    const Lab lab;
    OutsideBench outside;
    lab.write(
        "e.yaml",
        paper_cell() +
            fmt::format(
                "sweep: {{vpp: [6], settle_s: 600}}\nbench: {{camera: {{address: simulated, exposure_ms: 8}}, {}}}",
                outside.generator()));
    RunningProgram sweep(lab.path(), {"sweep", "e.yaml", "--out", "run"}, "", [] { std::signal(SIGHUP, SIG_DFL); });
    REQUIRE(eventually([&] { return outside.vpp() == 6; }));
    CHECK_THAT(lab.run({"sweep", "e.yaml", "--out", "run", "--resume"}).err, mentions("another twistbench"));
    sweep.signal(signal);
    CHECK(sweep.wait().status == 128 + signal);
    CHECK(outside.vpp() == 0);
  }
}

TEST_CASE("a closed pipe or a full disk switches the output off") {
  const Lab lab;
  OutsideBench outside;
  const std::string yaml =
      paper_cell() +
      fmt::format("bench: {{camera: {{address: simulated, exposure_ms: 8}}, polarizer: {{model: fixed}}, {}}}\n",
                  outside.generator());
  lab.write("e.yaml", yaml + quick_sweep("6, 7, 8", "camera: {size_px: [32, 32]}"));
  const auto close_the_pipe = [] {
    std::array<int, 2> ends{};
    if (::pipe(ends.data()) == 0 && ::dup2(ends[1], STDERR_FILENO) >= 0) ::close(ends[0]);
  };
  CHECK(RunningProgram(lab.path(), {"sweep", "e.yaml", "--out", "piped"}, "", close_the_pipe).wait().status ==
        128 + SIGPIPE);
  CHECK(outside.vpp() == 0);
  // Large enough for the frames, and too small for the transcript of a whole sweep.
  const auto limit_files = [] {
    const rlimit limit{10000, 10000};
    ::setrlimit(RLIMIT_FSIZE, &limit);
  };
  const Outcome outcome = RunningProgram(lab.path(), {"sweep", "e.yaml", "--out", "full"}, "", limit_files).wait();
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, mentions("cannot write"));
  CHECK(std::ranges::count(outside.bench.table().drive_history(), 6.0, &simulated::Drive::vpp) == 1);
  CHECK(outside.vpp() == 0);
}

TEST_CASE("faults end with status 3, loudly if the output cannot be switched off") {
  const Lab lab;
  lab.write("e.yaml", paper_cell() + "bench: {generator: {timeout_s: 0.05}}\n" +
                          quick_sweep("6, 9, 12", "faults: {dead_after_replies: 70}"));
  const Outcome outcome = lab.run({"sweep", "e.yaml", "--simulate", "--out", "run"});
  CHECK(outcome.status == 3);
  CHECK_THAT(outcome.err, mentions("OUTPUT MAY STILL BE ON"));
  CHECK_THAT(lab.succeed({"analyze", "run", "--out", "partial"}).err, mentions("the run is partial"));
  lab.write("e.yaml", paper_cell() + quick_sweep("6, 9, 13"));
  CHECK_THAT(lab.run({"sweep", "e.yaml", "--simulate", "--out", "run", "--resume"}).err,
             mentions("sweep.vpp[2] was 12 and is now 13"));
  lab.write("e.yaml", paper_cell() + quick_sweep("6, 9, 12"));
  lab.succeed({"sweep", "e.yaml", "--simulate", "--out", "run", "--resume"});
  CHECK(read_csv(lab / "run/results/slices.csv").size() == 48);
}

TEST_CASE("a sweep that is killed at random moments loses no finished point") {
  const Lab lab;
  std::string voltages = "3";
  for (int i = 1; i < 60; ++i) voltages += fmt::format(", {}", 3 + i / 10.0);
  const std::string yaml = paper_cell() + quick_sweep(voltages) + "analysis: {maps: false}";
  lab.write("e.yaml", yaml);
  const std::vector<std::string> command{"sweep", "e.yaml", "--simulate", "--out", "run", "--resume"};
  Random random(9);
  std::map<fs::path, std::string> finished;
  for (int kill = 0; kill < 20; ++kill) {
    RunningProgram sweep(lab.path(), command);
    // Every other kill falls in the start-up, and the rest within a point.
    if (kill % 2 == 1)
      eventually([&] { return visit_record_files(lab / "run").size() > std::min<std::size_t>(finished.size(), 59); });
    RealClock().sleep(random.uniform(0, kill % 2 == 1 ? 0.04 : 0.15));
    sweep.signal(SIGKILL);
    sweep.wait();
    for (const fs::path& file : visit_record_files(lab / "run")) finished.emplace(file, text_of(file));
  }
  CHECK(finished.size() >= 10);
  lab.succeed(command);
  for (const auto& [file, record] : finished) CHECK(text_of(file) == record);
  CHECK(largest_difference(read_csv(lab / "run/results/slices.csv"), lab.predict(yaml)) < 0.01);
}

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
  CHECK_THAT(lab.succeed({"check", "e.yaml"}).out, mentions("33522B") && mentions("256 x 256"));
  CHECK_THAT(lab.run({"sweep", "e.yaml"}).err, mentions("Block the beam") && mentions("nobody answered"));
  lab.write("e.yaml", yaml + ", dark: {close_shutter: [touch, 'closed; no shell'], open_shutter: ['false']}}");
  CHECK(lab.run({"sweep", "e.yaml"}).status == 3);
  CHECK(fs::exists(lab / "closed; no shell"));

  outside.bench.table().set_beam_blocked(true);
  lab.succeed({"simulated-frame", outside.bench.addresses().at("camera"), "dark.tif"});
  outside.bench.table().set_beam_blocked(false);
  lab.write("e.yaml", yaml + ", dark: {file: dark.tif, exposure_ms: 9}}");
  CHECK(lab.run({"sweep", "e.yaml"}).status == 2);
  lab.write("e.yaml", yaml + ", dark: {file: dark.tif, exposure_ms: 8}}");
  // These mounts' own pauses pass on a virtual clock, which the program's real waits do not move.
  const std::jthread ticker([&](const std::stop_token& stop) {
    for (; !stop.stop_requested(); RealClock().sleep(0.01)) outside.clock.sleep(0.1);
  });
  lab.succeed({"sweep", "e.yaml", "--out", "run"});
  CHECK(lab.number("run/results/summary.json", "/overlap_mean") > 0.9999);
  CHECK(lab.json("run/results/summary.json", "/simulated") == "false");
  CHECK_THAT(text_of(lab / "run/transcript.log"), mentions("first try") && mentions("21.5"));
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
  for (const char* circular : {"light: {inputs: [R]}", "simulation: {input: R}"}) {
    lab.write("e.yaml", circular);
    CHECK_THAT(lab.run({"calibrate", "e.yaml", "--simulate"}).err, mentions("84° and 96°"));
  }
}

}  // namespace twistbench::testing
