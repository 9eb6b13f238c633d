#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "analysis/pipeline/analyze.hpp"
#include "drivers/errors.hpp"
#include "src/import/run_capture.hpp"
#include "src/platform/installation.hpp"
#include "support/rig.hpp"

// Every driver against its simulator, over real sockets and pseudo-terminals.
namespace twistbench::testing {
namespace {

const std::vector<std::string> generators{"keysight-33120a", "keysight-33220a", "keysight-33500",  "rigol-dg",
                                          "siglent-sdg",     "tektronix-afg",   "jds6600",         "keysight-33250a",
                                          "rigol-dg-pro",    "rigol-dg1022",    "siglent-sdg1000", "fy6900"};
const std::vector<std::string> mounts{"elliptec-ell14", "thorlabs-k10cr1", "thorlabs-kdc101"};
const std::vector<std::string> careless_states{
    "output: true, vpp: 14, offset_v: 3, load: 50, unit: vrms, frequency_hz: 0.5",
    "output: true, waveform: dc, offset_v: -8, vpp: 20", "output: true, waveform: noise, offset_v: 1, vpp: 10",
    "output: true, waveform: square, duty_percent: 75, vpp: 18, load: high-z"};

void exercise_generator(const std::string& keys, const std::string& left_as, WaveShape shape, double highest = 20) {
  CAPTURE(keys, left_as);
  Rig rig(fmt::format("bench: {{generator: {{max_vpp: 20, amplifier_gain: 3, {}}}}}\nsimulation: {{generator: {{{}}}}}",
                      keys, left_as));
  CHECK(!rig.bench.generator().identify().empty());
  if (left_as.starts_with("output: true")) CHECK(rig.bench.generator().inspect());
  {
    CellSupply supply(rig.bench.generator(), rig.setup.limits(), [](const std::string& alarm) { FAIL(alarm); });
    supply.prepare({shape, 4000});
    for (const double vpp : {6.0, highest, 0.0, 3.0}) {
      supply.apply(vpp);
      CHECK_NEAR(rig.at_cell().vpp, supply.confirm().vpp, 1e-6);
      CHECK_NEAR(rig.at_cell().vpp, vpp, vpp == 0 ? 0.301 : 0.021);
      CHECK(rig.at_cell().dc_v == 0);
    }
    CHECK(rig.at_cell().frequency_hz == 4000);
    CHECK_NEAR(rig.at_cell().vrms, shape == WaveShape::kSine ? 3 / std::sqrt(8) : 1.5, 1e-6);
    CHECK_THROWS_AS(supply.apply(20.1), SetupError);
  }
  CHECK(rig.at_cell().vpp < 0.301);
  CHECK(!rig.bench.generator().inspect());
  rig.check_never_harmed(20);
}

// What a sweep has in place of a random generator on its own link.
struct Equipment {
  std::string generator{};
  std::string link{};  // a Prologix adapter, or visa
  std::string shutter{};
};

std::string faulty_experiment(int seed, bool passing, const Equipment& given) {
  Random random(seed);
  const auto pick = [&](const std::vector<std::string>& names) {
    return names[random.below(static_cast<int>(names.size()))];
  };
  std::string faults =
      passing ? "spacing: 12"
              : pick({"spacing: 0", "spacing: 0", "clip_vpp: 7", "stuck_after_moves: 9", "dead_after_replies: 120"});
  for (const char* fault : {"late_reply", "lost_reply", "garbled_reply", "dropped_link"})
    faults += fmt::format(", {}: {}", fault, random.uniform(0, passing ? 0.01 : 0.03));
  for (const char* fault : {"split_reply", "stale_frame", "dropped_frame", "stuck_move", "busy_reply"})
    faults += fmt::format(", {}: {}", fault, random.uniform(0, 0.1));
  const std::string patience = fmt::format("timeout_s: 0.04, retries: {}", passing ? 7 : 2);
  const std::string link = given.link.starts_with("prologix") ? ", link: " + given.link : "";
  const std::string shutter =
      given.shutter.empty() ? "" : fmt::format("shutter: {{model: {}, {}}}, ", given.shutter, patience);
  std::string yaml =
      paper_cell() +
      quick_sweep("6, 0, 9", fmt::format("seed: {}, camera: {{size_px: [96, 96]}}, generator: {{{}}}, faults: {{{}}}",
                                         seed, pick(careless_states) + link, faults)) +
      fmt::format(
          "bench: {{{4}generator: {{model: {1}, max_vpp: 9, {0}}}, waveplate: {{model: {2}, {0}}}, polarizer: {{model: "
          "elliptec-ell14, {0}}}, camera: {{model: {3}, {0}}}}}\n"
          "images: {{center_px: [47, 48], radius_px: [8, 40]}}",
          patience, given.generator.empty() ? pick(generators) : given.generator, pick(mounts),
          pick({"genicam", "v4l2"}), shutter);
  if (given.generator == "thorlabs-lcc25")
    yaml.insert(yaml.find("sweep: {") + 8, "waveform: square, frequency_hz: 2000, ");
  return yaml;
}

// Returns whether the sweep finished.
bool sweep_with_faults(int seed, bool passing, const Equipment& given = {}) {
  const std::string yaml = faulty_experiment(seed, passing, given);
  CAPTURE(yaml);
  SweepListener listener;
  const Lab lab;
  Rig rig(yaml);
  if (given.link == "visa") {
    const std::string served = rig.bench.simulation()->addresses().at("generator");
    rig.bench.simulation()->reroute(
        "generator", fmt::format("visa://TCPIP0::127.0.0.1::{}::SOCKET", served.substr(served.rfind(':') + 1)));
  }
  const Plan plan = make_plan(rig.experiment.sweep_request(), rig.setup);
  RunWriter run(lab / "run", run_header(plan, rig.setup, rig.experiment.fingerprint()), rig.experiment.copies_for_run(),
                false);
  std::string failure;
  try {
    run_sweep(plan, rig.bench, run, listener);
  } catch (const InstrumentError& error) {
    failure = error.what();
  }
  CAPTURE(failure);
  if (passing) CHECK(failure.empty());
  rig.check_never_harmed(9);
  if (listener.alarms.empty() || !rig.experiment.simulation.faults.dead_after_replies) {
    CHECK(eventually([&] { return rig.at_cell().vpp < 0.11; }));
    rig.check_off();
  }
  if (run.finished_visits().empty()) return false;
  const Results results = analyze(read_run(lab / "run"), rig.experiment.analysis_options());
  for (std::size_t p = 0; p < results.measured.points.size(); ++p) {
    CHECK_NEAR(results.measured.points[p].label.voltage->vpp.volts, plan.visits[p].voltage.vpp.volts, 0.11);
    for (const SliceComparison& slice : results.predicted->nominal.points[p].slices) CHECK(slice.fidelity > 0.98);
    CHECK(results.predicted->nominal.points[p].overlap_mean > 0.9999);
  }
  return failure.empty();
}

}  // namespace

TEST_CASE("every generator goes safely from any state to the asked one, and back to off") {
  for (const std::string& model : generators) {
    for (const std::string& left_as : careless_states) {
      exercise_generator("model: " + model, left_as, WaveShape::kSine);
      exercise_generator("model: " + model, left_as, WaveShape::kSquare);
    }
    if (model != "jds6600" && model != "fy6900") exercise_generator("model: auto", "model: " + model, WaveShape::kSine);
    const bool is_second_weaker = model == "rigol-dg1022" || model == "siglent-sdg1000";
    if (model != "keysight-33120a" && model != "keysight-33220a" && model != "keysight-33250a")
      exercise_generator("channel: 2, model: " + model, careless_states[0], WaveShape::kSine,
                         is_second_weaker ? 18 : 20);
  }
  exercise_generator("model: rigol-dg", "model: rigol-dg4000", WaveShape::kSine);
  for (const char* variant : {"keysight-33600a", "keysight-edu33210", "siglent-sdg1000, terse_replies: true"})
    exercise_generator("model: auto", std::string("model: ") + variant, WaveShape::kSine);
  exercise_generator("model: fy6900", "old_firmware: true", WaveShape::kSine);
}

TEST_CASE("a plan that a weaker second channel cannot reach is refused before the output goes on") {
  for (const char* model : {"rigol-dg1022", "siglent-sdg1000"}) {
    for (const char* stated : {model, "auto"}) {
      const Lab lab;
      Rig rig(
          fmt::format("sweep: {{vpp: [5, 7]}}\nbench: {{generator: {{model: {}, channel: 2}}}}\n"
                      "simulation: {{generator: {{model: {}}}}}",
                      stated, model));
      SweepListener listener;
      CHECK_THROWS_WITH(rig.sweep(lab / "run", listener), mentions("cannot put 7 Vpp") && mentions("to 6 Vpp"));
      CHECK(std::ranges::max(rig.table().drive_history(), {}, &simulated::Drive::vpp).vpp == 0);
    }
  }
}

TEST_CASE("an FY6900's stray lines and wrong fractions of a hertz cost not even a retry") {
  exercise_generator("model: fy6900, retries: 0", "sloppy_replies: true", WaveShape::kSquare);
  exercise_generator("model: fy6900", "sloppy_replies: true, old_firmware: true", WaveShape::kSine);
  Rig rig("bench: {generator: {model: fy6900, retries: 0}}\nsimulation: {generator: {sloppy_replies: true}}");
  rig.bench.generator().prepare({WaveShape::kSine, 123.25});
  rig.bench.generator().drive(2);
  CHECK(rig.at_cell().frequency_hz == 123.25);
}

TEST_CASE("every generator's clipping is an instrument fault") {
  for (const std::string& model : generators) {
    Rig rig(fmt::format("bench: {{generator: {{model: {}}}}}\nsimulation: {{faults: {{clip_vpp: 5}}}}", model));
    rig.bench.generator().identify();
    rig.bench.generator().prepare({});
    CHECK_THROWS_WITH(rig.bench.generator().drive(6), mentions("clipped"));
  }
}

TEST_CASE("a generator that hides its load needs it stated, and 50 ohm is then allowed for") {
  Rig rig(
      "bench: {generator: {model: tektronix-afg, timeout_s: 0.1}}\nsimulation: {generator: {model: "
      "tektronix-afg1000}}");
  rig.bench.generator().identify();
  CHECK_THROWS_WITH(rig.bench.generator().prepare({}), mentions("bench.generator.load"));
  exercise_generator("model: tektronix-afg, timeout_s: 0.1, load: 50", "model: tektronix-afg1000, load: 50",
                     WaveShape::kSine);
}

TEST_CASE("a generator of another model than stated is refused") {
  Rig rig("bench: {generator: {model: keysight-33500}}\nsimulation: {generator: {model: siglent-sdg, output: true}}");
  CHECK_THROWS_WITH(rig.bench.generator().identify(), mentions("is a siglent-sdg"));
  rig.bench.generator().switch_off();
  rig.check_off();
}

TEST_CASE("every mount obeys Malus's law with its zero and direction, and reports a jam") {
  for (const std::string& model : mounts) {
    CAPTURE(model);
    Rig rig(
        fmt::format("light: {{inputs: [D]}}\nbench: {{waveplate: {{model: none}}, polarizer: {{model: {}, zero_deg: "
                    "-17, direction: -1}}}}\n"
                    "simulation: {{faults: {{stuck_after_moves: 4, hurried_move: 1}}}}",
                    model));
    rig.bench.start_optics();
    rig.table().set_sample_in_place(false);
    CHECK_NEAR(degrees(rig.bench.polarimeter().turn_to({0, radians(45)}).polarizer), 45, 0.02);
    const double full = rig.light();
    for (const double angle_deg : {105.0, -45.0}) {
      rig.bench.polarimeter().turn_to({0, radians(angle_deg)});
      CHECK_NEAR(rig.light() / full, square(std::cos(radians(angle_deg - 45))), 1e-3);
    }
    CHECK_THROWS_AS(rig.bench.polarimeter().turn_to({0, 0.1}), InstrumentError);
  }
}

TEST_CASE("every camera is linear in exposure and never gives a frame from before a change") {
  for (const auto& [model, aravis] :
       {std::pair{"genicam", true}, {"genicam", false}, {"v4l2", true}, {"command", true}}) {
    CAPTURE(model, aravis);
    Rig rig(
        fmt::format("bench: {{camera: {{model: {}, timeout_s: {}}}}}\nsimulation: {{camera: {{aravis: {}}}, faults: "
                    "{{stale_frame: 0.2, dropped_frame: 0.1, spacing: 12}}}}",
                    model, std::string(model) == "command" ? 30 : 0.3, aravis));
    rig.bench.start_optics();
    rig.bench.polarimeter().turn_to({0, 0});
    rig.bench.polarimeter().set_exposure(0.008);
    const double full = rig.light();
    REQUIRE(full > 100);
    for (int step = 0; step < 8; ++step) {
      rig.table().set_beam_blocked(step % 2 == 0);
      const double exposure_s = rig.bench.polarimeter().set_exposure(0.001 * (step + 1));
      CHECK_NEAR(rig.light() / full, step % 2 == 0 ? 0 : exposure_s / 0.008, 2e-3);
    }
  }
}

TEST_CASE("a sweep whose faults pass within the retries finishes with right values") {
  for (int seed = 0; seed < repetitions(10, 100); ++seed) sweep_with_faults(seed, true);
}

TEST_CASE("each link, shutter and rarer generator comes through passing and lasting faults") {
  static std::string setting =
      fmt::format("TWISTBENCH_VISA_LIBRARY={}/visa_stand_in{}", program_path().parent_path().string(), kLibrarySuffix);
  ::putenv(setting.data());
  int seed = 2000;
  for (const Equipment& equipment : std::vector<Equipment>{{"keysight-33250a", "prologix-ethernet", "thorlabs-sc10"},
                                                           {"keysight-33120a", "prologix-usb", "thorlabs-mff101"},
                                                           {"keysight-33500", "visa"},
                                                           {"rigol-dg-pro"},
                                                           {"rigol-dg1022"},
                                                           {"siglent-sdg1000"},
                                                           {"fy6900"},
                                                           {"thorlabs-lcc25"}}) {
    for (int trial = 0; trial < repetitions(2, 20); ++trial) sweep_with_faults(++seed, trial % 2 == 0, equipment);
  }
  const auto absent = make_transport(Address::parse("visa://GPIB0::3::INSTR"), {});
  CHECK_THROWS_WITH(absent->open(Deadline(1)), mentions("GPIB0::3::INSTR failed: no such resource"));
}

TEST_CASE("an LCC25 gets half the Vpp, ends its modes, and refuses any other signal") {
  const std::string bench = "bench: {generator: {model: thorlabs-lcc25, max_vpp: 10}}\n";
  Rig rig(bench + "simulation: {generator: {output: true, vpp: 20, modes: [am, ask]}}");
  FunctionGenerator& generator = rig.bench.generator();
  CHECK_THAT(generator.identify(), mentions("LCC25"));
  CHECK_THROWS_WITH(generator.prepare({}), mentions("2 kHz square"));
  rig.check_off();
  generator.prepare({WaveShape::kSquare, 2000});
  generator.drive(6.5);
  CHECK_THAT(rig.traffic, mentions("volt1=3.25\r"));
  CHECK(rig.at_cell().vpp == 6.5);
  Rig stuck(bench + "simulation: {generator: {modes: [am], stuck_modes: [am]}}");
  CHECK_THROWS_WITH(stuck.bench.generator().prepare({WaveShape::kSquare, 2000}), mentions("mode reads back as 0"));
}

TEST_CASE("a sweep with lasting faults is right as far as it gets, and never harms the cell") {
  int stopped = 0;
  for (int seed = 1000; seed < 1000 + repetitions(12, 100); ++seed) stopped += sweep_with_faults(seed, false) ? 0 : 1;
  print_figure("sweeps with lasting faults that stopped", stopped);
  CHECK(stopped > 0);
}

}  // namespace twistbench::testing
