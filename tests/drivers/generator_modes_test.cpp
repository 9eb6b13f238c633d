// Generators as their last user left them.
#include <fmt/format.h>

#include "drivers/errors.hpp"
#include "drivers/generator/jds6600.hpp"
#include "simulators/generators.hpp"
#include "src/experiment/dialects.hpp"
#include "support/outside_bench.hpp"
#include "support/rig.hpp"

namespace twistbench::testing {
namespace {

struct Family {
  std::string model;
  std::string simulated;
  int channels;
  std::vector<std::string> modes;  // from the makers' manuals, not from the simulators
};

std::vector<Family> families() {
  const std::vector<std::string> siglent{
      "combine",        "harmonics",         "am", "fsk", "sweep", "burst", "noise", "tracking", "frequency-coupling",
      "phase-coupling", "amplitude-coupling"};
  return {{"siglent-sdg", "siglent-sdg", 2, siglent},
          {"siglent-sdg", "siglent-sdg1000x", 2, siglent},
          {"keysight-33500",
           "keysight-33500",
           2,
           {"am", "fm", "pm", "pwm", "fsk", "psk", "sum", "burst", "sweep", "frequency-coupling", "amplitude-coupling",
            "combine", "tracking", "list"}},
          {"keysight-33500",
           "keysight-33511b",
           1,
           {"am", "fm", "pm", "pwm", "fsk", "psk", "sum", "burst", "sweep", "list"}},
          {"keysight-33220a", "keysight-33220a", 1, {"am", "fm", "pm", "pwm", "fsk", "burst", "sweep"}},
          {"keysight-33120a", "keysight-33120a", 1, {"am", "fm", "fsk", "burst", "sweep"}},
          {"rigol-dg",
           "rigol-dg",
           2,
           {"am", "fsk", "burst", "sweep", "harmonics", "sum", "tracking", "amplitude-coupling", "frequency-coupling",
            "phase-coupling"}},
          {"rigol-dg",
           "rigol-dg4000",
           2,
           {"am", "burst", "sweep", "noise", "amplitude-coupling", "frequency-coupling", "phase-coupling"}},
          {"tektronix-afg",
           "tektronix-afg",
           2,
           {"am", "fm", "pm", "pwm", "fsk", "burst", "frequency-coupling", "amplitude-coupling", "noise", "sweep"}},
          {"tektronix-afg", "tektronix-afg1000", 2, {"am", "fm", "pm", "pwm", "ask", "fsk", "psk", "burst", "sweep"}},
          {"keysight-33250a", "keysight-33250a, link: prologix-ethernet", 1, {"am", "fm", "fsk", "burst", "sweep"}},
          {"keysight-33500", "keysight-33600a, link: prologix-usb", 2, {"combine", "tracking"}},
          {"keysight-33500", "keysight-edu33210", 2, {"sum", "burst"}},
          {"rigol-dg-pro",
           "rigol-dg-pro",
           2,
           {"am", "fm", "pm", "pwm", "ask", "fsk", "psk", "burst", "sweep", "sum", "tracking"}},
          {"rigol-dg1022", "rigol-dg1022", 2, {"am", "fm", "pm", "fsk", "burst", "sweep", "frequency-coupling"}},
          {"siglent-sdg1000", "siglent-sdg1000, terse_replies: true", 2, {"am", "burst", "sweep"}},
          {"fy6900", "fy6900", 2, {"tracking"}},
          {"jds6600", "jds6600", 2, {"sweep", "pulse", "burst", "tracking"}}};
}

std::string small_sweep(const Family& family, const std::string& generator, const std::string& left_as,
                        const std::string& waveform = "sine") {
  return fmt::format(
      "sweep: {{vpp: [6, 0, 9], settle_s: 0, waveform: {}}}\n"
      "bench: {{generator: {{model: {}, max_vpp: 10, timeout_s: 0.1, load: 50, {}}}, camera: {{exposure_ms: 8, "
      "mosaic_deg: [[90, 45], [135, 0]]}}}}\n"
      "simulation: {{relaxation: false, camera: {{size_px: [32, 32], aravis: false}}, generator: {{model: {}, {}}}}}",
      waveform, family.model, generator, family.simulated, left_as);
}

// Calls the simulator directly, so that both see the same virtual time.
class DirectWire : public Transport {
 public:
  explicit DirectWire(const simulated::GeneratorSetup& setup)
      : instrument_(simulated::find_generator(setup.model)->make(setup)) {}
  void open(const Deadline& /*deadline*/) override { open_ = true; }
  void close() override { open_ = false; }
  bool is_open() const override { return open_; }
  std::string read_some(const Deadline& /*deadline*/) override { return std::exchange(pending_, ""); }
  void write(std::string_view bytes, const Deadline& /*deadline*/) override {
    instrument_->receive(bytes, [&](const std::string& reply) { pending_ += reply; });
  }
  std::string ask(std::string_view bytes) {
    write(bytes, Deadline(0));
    return read_some(Deadline(0));
  }

 private:
  std::unique_ptr<simulated::Instrument> instrument_;
  std::string pending_;
  bool open_ = false;
};

}  // namespace

TEST_CASE("a sweep from a random left-over state gives the cell what was asked and nothing else") {
  for (const Family& family : families()) {
    const int mode_count = static_cast<int>(family.modes.size());
    for (int seed = 0; seed < repetitions(mode_count + 3, 200); ++seed) {
      Random random(seed);
      // The first seeds have each mode alone.
      std::vector<std::string> modes;
      for (int i = 0; i < mode_count; ++i) {
        if (seed < mode_count ? i == seed : random.chance(0.4)) modes.push_back(family.modes[i]);
      }
      const std::string left_as = fmt::format(
          "modes: [{}], output: {}, other_output: {}, waveform: {}, vpp: {}, offset_v: {}, duty_percent: {}, unit: vpp",
          fmt::join(modes, ", "), random.chance(0.5), random.chance(0.5),
          std::array{"sine", "square", "ramp", "dc", "noise"}[random.below(5)], random.uniform(0.1, 12),
          random.uniform(0, 4), random.uniform(50, 80));
      const int channel = 1 + random.below(family.channels);
      // Their second channel ends at 6 Vpp.
      const bool needs_amplifier =
          channel == 2 && (family.model == "rigol-dg1022" || family.model == "siglent-sdg1000");
      const std::string yaml =
          small_sweep(family, fmt::format("channel: {}, amplifier_gain: {}", channel, needs_amplifier ? 2 : 1), left_as,
                      random.chance(0.5) ? "sine" : "square");
      CAPTURE(yaml);
      const Lab lab;
      Rig rig(yaml);
      SweepListener listener;
      rig.sweep(lab / "run", listener);
      rig.check_off();
      CHECK_THAT(listener.notes, mentions("output was read back as off"));
      CHECK_THAT(rig.traffic, !mentions("*RST"));
      // Once it has first been off, the cell sees exactly the plan. Without a switch, off is 0.1 Vpp.
      std::vector<simulated::Drive> history = rig.table().drive_history();
      const auto is_off = [](const simulated::Drive& drive) { return drive.vpp < 0.11 && drive.dc_v == 0; };
      history.erase(history.begin(), std::ranges::find_if(history, is_off));
      std::erase_if(history, is_off);
      REQUIRE(history.size() == 2);
      for (std::size_t i = 0; i < 2; ++i) {
        CHECK_NEAR(history[i].vpp, i == 0 ? 6 : 9, 1e-9);
        CHECK(history[i].dc_v == 0);
        CHECK(history[i].frequency_hz == 4000);
      }
    }
  }
}

TEST_CASE("a mode that stays on stops the sweep before the output goes on") {
  for (const Family& family : families()) {
    for (const std::string& mode : family.modes) {
      CAPTURE(family.simulated, mode);
      const Lab lab;
      Rig rig(small_sweep(family, "", fmt::format("modes: [{0}], stuck_modes: [{0}], vpp: 0.1", mode)));
      SweepListener listener;
      CHECK_THROWS_WITH(rig.sweep(lab / "run", listener), mentions("instead of off"));
      for (const simulated::Drive& drive : rig.table().drive_history()) CHECK(drive.vpp < 0.2);
    }
  }
}

TEST_CASE("the program leaves no mode on, resets what cannot be asked, and exits with 3 for what is stuck") {
  for (const auto& [model, state, status, message] :
       {std::tuple{"siglent-sdg", "modes: [combine]", 0, "read back as off"},
        {"keysight-33500", "modes: [combine, fsk]", 0, "read back as off"},
        {"rigol-dg", "modes: [harmonics, sum, tracking]", 0, "read back as off"},
        {"tektronix-afg", "modes: [sweep, noise]", 0, "read back as off"},
        {"jds6600", "modes: [pulse], terse_replies: true", 0, "read back as off"},
        {"jds6600", "silent_modes: [tracking]", 0, "it has no reset"},
        {"siglent-sdg", "modes: [noise], silent_modes: [noise]", 0, "added noise, so it was reset"},
        {"keysight-33500", "modes: [combine], silent_modes: [combine]", 0, "so it was reset"},
        {"rigol-dg", "modes: [sum], stuck_modes: [sum]", 3, "the sum reads back"}}) {
    CAPTURE(model, state);
    const Lab lab;
    OutsideBench outside(
        fmt::format("bench: {{generator: {{model: {}}}}}\nsimulation: {{generator: {{{}}}}}", model, state));
    lab.write("e.yaml",
              paper_cell() + quick_sweep("10") +
                  fmt::format("bench: {{camera: {{address: simulated, exposure_ms: 8, mosaic_deg: [[90, 45], [135, "
                              "0]]}}, generator: {{model: {}, address: '{}', max_vpp: 10, timeout_s: 0.3}}}}",
                              model, outside.bench.addresses().at("generator")));
    const Outcome outcome = lab.run({"sweep", "e.yaml"});
    CHECK(outcome.status == status);
    CHECK_THAT(outcome.err, mentions(message));
    for (const simulated::Drive& drive : outside.bench.table().drive_history())
      CHECK((drive.vpp <= 10 && drive.dc_v == 0));
  }
}

TEST_CASE("a dialect without modes gets a reset, unless that would change a hidden load") {
  std::vector<ScpiDialect> dialects = load_dialects({});
  for (ScpiDialect& dialect : dialects) dialect.modes.clear();
  for (const auto& [model, message] :
       {std::pair{"tektronix-afg", "so it was reset"}, {"tektronix-afg1000", "check on the panel"}}) {
    VirtualClock clock;
    std::string warnings;
    const auto wire = std::make_shared<DirectWire>(simulated::GeneratorSetup{model, 1, {.modes = {"fsk"}}, {}, {}});
    ScpiGenerator generator(wire, dialects, {"auto", 1, false, StatedLoad::kHighZ},
                            {"generator", &clock, {}, 0.001, 3, [&](const std::string& text) { warnings += text; }});
    generator.identify();
    generator.prepare({});
    CHECK_THAT(warnings, mentions(message));
    CHECK(wire->ask("SOUR1:FSK:STAT?\n") == (std::string(model) == "tektronix-afg" ? "0\n" : "1\n"));
  }
}

TEST_CASE("commands are paced for models that drop them, and an AFG1000 is not asked for its unit") {
  for (const auto& [model, busy_s] : {std::pair{"rigol-dg4000", 0.005}, {"tektronix-afg1000", 0.1}}) {
    CAPTURE(model);
    VirtualClock clock;
    std::string traffic;
    double vpp = 0;
    const auto wire =
        std::make_shared<DirectWire>(simulated::GeneratorSetup{model,
                                                               1,
                                                               {},
                                                               {},
                                                               [&](const simulated::Drive& drive) { vpp = drive.vpp; },
                                                               {.busy_s = busy_s},
                                                               [&] { return clock.now(); }});
    const TrafficLog log = [&](std::string_view, Traffic, std::string_view bytes) { traffic += bytes; };
    ScpiGenerator generator(wire, load_dialects({}), {"auto", 1, false, StatedLoad::kFiftyOhm},
                            {"generator", &clock, log, 0.001, 1});
    generator.identify();
    generator.prepare({});
    generator.drive(3);
    CHECK_NEAR(vpp, 3, 1e-9);
    CHECK((traffic.find("VOLT:UNIT") == std::string::npos) == (busy_s == 0.1));
  }
}

TEST_CASE("a DG1022's reply is not fetched at once, even before it is known to be one") {
  struct SlowToAnswer : DirectWire {
    using DirectWire::DirectWire;
    void write(std::string_view bytes, const Deadline& deadline) override {
      written_at = clock.now();
      DirectWire::write(bytes, deadline);
    }
    std::string read_some(const Deadline& deadline) override {
      shortest_pause_s = std::min(shortest_pause_s, clock.now() - written_at);
      return DirectWire::read_some(deadline);
    }
    VirtualClock clock;
    double written_at = 0;
    double shortest_pause_s = 1e9;
  };
  for (const char* model : {"rigol-dg1022", "auto"}) {
    const auto wire =
        std::make_shared<SlowToAnswer>(simulated::GeneratorSetup{.model = "rigol-dg1022", .on_output = {}});
    ScpiGenerator generator(wire, load_dialects({}), {model, 1, false, {}}, {"generator", &wire->clock});
    generator.identify();
    generator.prepare({});
    generator.drive(3);
    CHECK_NEAR(generator.confirm().vpp, 3, 1e-9);
    CHECK_NEAR(wire->shortest_pause_s, 0.2, 1e-6);
  }
}

TEST_CASE("a JDS6600's other channel stays as its user last switched it") {
  VirtualClock clock;
  const auto wire =
      std::make_shared<DirectWire>(simulated::GeneratorSetup{"jds6600", 1, {}, {}, {}, {.other_output_on = true}});
  Jds6600 generator(wire, 1, {"generator", &clock, {}, 0.001, 3});
  generator.identify();
  generator.prepare({});
  generator.drive(3);
  CHECK(wire->ask(":r20=0.\r\n") == ":r20=1,1.\r\n");
  wire->ask(":w20=1,0.\r\n");
  generator.switch_off();
  CHECK(wire->ask(":r20=0.\r\n") == ":r20=0,0.\r\n");
}

}  // namespace twistbench::testing
