#include "src/sweep/runner.hpp"

#include <fmt/core.h>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"
#include "src/sweep/settling.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

class Runner {
 public:
  Runner(const Plan& plan, const Experiment& experiment, Bench& bench, RunWriter& run, SweepObserver& observer)
      : plan_(plan), experiment_(experiment), bench_(bench), run_(run), observer_(observer), photographer_(bench) {}

  void run() {
    std::vector<const Visit*> remaining;
    for (const Visit& visit : plan_.visits) {
      if (!run_.finished_visits().contains(visit.number)) remaining.push_back(&visit);
    }
    const std::string identity = greet_generator();
    // From here on, leaving this scope in any way switches the output off.
    CellSupply supply(bench_.generator(), bench_.setup().limits(), [&](const std::string& message) {
      observer_.alarm(message);
      run_.log("generator", Traffic::kNote, message);
    });
    const SweepSpec& sweep = experiment_.sweep;
    supply.prepare({sweep.waveform == Waveform::kSine ? WaveShape::kSine : WaveShape::kSquare, sweep.frequency_hz});
    require_reachable(plan_, bench_.setup().limits(), bench_.generator().range());
    if (!remaining.empty()) prepare_optics(identity, *remaining.front());
    for (const Visit* visit : remaining) perform(*visit, supply);
    supply.shut_down();
  }

 private:
  // The output may have been left on, so a stop request waits until the generator is known well enough to be switched
  // off. If the greeting fails, switching off is still tried.
  std::string greet_generator() {
    const Unstoppable until_known;
    try {
      return bench_.generator().identify();
    } catch (const InstrumentError&) {
      try {
        bench_.generator().switch_off();
      } catch (const InstrumentError&) {
        observer_.alarm(
            "The generator does not answer. If its output was left on, IT IS STILL ON: switch it off by hand.");
      }
      throw;
    }
  }

  void prepare_optics(const std::string& generator_identity, const Visit& first) {
    std::map<std::string, std::string> identities = bench_.start_optics();
    identities["generator"] = generator_identity;
    run_.note_instruments(std::move(identities));
    bench_.prepare_input(first.input);
    photographer_.prepare(first.settings,
                          [&](int number, const Pages& pages) { return run_.save_dark(number, pages); });
  }

  void perform(const Visit& visit, CellSupply& supply) {
    observer_.working_on(visit);
    const bool only_input_changes = last_ != nullptr && last_->voltage.vpp.volts == visit.voltage.vpp.volts &&
                                    last_->input.label != visit.input.label;
    if (!only_input_changes) supply.apply(visit.voltage.vpp.volts);
    const double stepped_at = bench_.clock().now();
    bench_.prepare_input(visit.input);
    const SettledFrames taken = settle_and_take(bench_, photographer_, experiment_, visit,
                                                only_input_changes ? std::nullopt : std::optional(stepped_at),
                                                [&] { observer_.working_on(visit); });
    // Read back after the frames, so that the record vouches for all of them.
    const GeneratorReading reading = supply.confirm();
    VisitRecord record{visit.number,
                       visit.point,
                       timestamp(),
                       visit.input,
                       visit.voltage.vpp.volts,
                       voltage_of(reading),
                       reading.live,
                       reading.offset_v,
                       reading.frequency_hz,
                       taken.settling,
                       {}};
    for (std::size_t i = 0; i < taken.frames.size(); ++i) {
      const auto& [angles, picture] = taken.frames[i];
      const std::string& setting = visit.settings[i].label;
      record.frames.push_back({setting, run_.save_frame(visit.point, setting, picture.pages), picture.step.dark_file,
                               angles.waveplate, angles.polarizer, bench_.setup().waveplate().retardance,
                               picture.step.exposure_s, photographer_.ceiling()});
    }
    run_.finish_visit(record);
    observer_.finished(record);
    last_ = &visit;
  }

  // Rounding drops the dust of dividing by the amplifier's gain and multiplying again.
  Voltage voltage_of(const GeneratorReading& reading) const {
    return Voltage::of(Vpp{*parse_number(fmt::format("{:.9g}", reading.vpp))}, experiment_.sweep.waveform);
  }

  const Plan& plan_;
  const Experiment& experiment_;
  Bench& bench_;
  RunWriter& run_;
  SweepObserver& observer_;
  Photographer photographer_;
  const Visit* last_ = nullptr;
};

}  // namespace

void run_sweep(const Plan& plan, const Experiment& experiment, Bench& bench, RunWriter& run, SweepObserver& observer) {
  run.begin_sitting(experiment.sweep);
  try {
    Runner(plan, experiment, bench, run, observer).run();
  } catch (const std::exception& error) {
    try {
      run.end_sitting(fmt::format("ended early: {}", error.what()));
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first error is the one to report
    }
    throw;
  }
  run.end_sitting("finished");
}

}  // namespace twistbench
