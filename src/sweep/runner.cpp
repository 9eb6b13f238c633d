#include "src/sweep/runner.hpp"

#include <fmt/core.h>

#include "analysis/errors.hpp"
#include "drivers/errors.hpp"
#include "drivers/stop.hpp"
#include "src/sweep/estimate.hpp"
#include "src/sweep/generator_start.hpp"
#include "src/sweep/review.hpp"
#include "src/sweep/settling.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

class Runner {
 public:
  Runner(const Plan& plan, Bench& bench, RunWriter& run, SweepObserver& observer)
      : plan_(plan),

        bench_(bench),
        run_(run),
        observer_(observer),
        photographer_(bench),
        review_{{}, {}, LightWatch(run.header())} {}

  // Empty unless the output could not be switched off.
  const std::string& alarm() const { return alarm_; }

  void run() {
    const auto raise_alarm = [this](const std::string& message) { reporter (&SweepObserver::alarm)(alarm_ = message); };
    const std::string identity = greet_generator(bench_, raise_alarm, reporter(&SweepObserver::note));
    // From here on, leaving this scope in any way switches the output off.
    CellSupply supply(bench_.generator(), bench_.setup().limits(), raise_alarm, reporter(&SweepObserver::note));
    supply.prepare(signal_of(plan_.sweep));
    require_reachable(plan_, bench_.setup().limits(), bench_.generator().range());
    withdraw_unsound_visits();
    std::vector<const Visit*> remaining;
    for (const Visit& visit : plan_.visits) {
      if (!run_.finished_visits().contains(visit.number)) remaining.push_back(&visit);
    }
    if (!remaining.empty()) prepare_optics(identity, *remaining.front());
    for (const Visit* visit : remaining) perform(*visit, supply);
    supply.shut_down();
  }

 private:
  CellSupply::Listener reporter(void (SweepObserver::*channel)(const std::string&)) {
    return [this, channel](const std::string& message) {
      (observer_.*channel)(message);
      run_.log("run", Traffic::kNote, message);
    };
  }
  void warn(const std::string& message) { reporter (&SweepObserver::warning)(message); }

  void withdraw_unsound_visits() {
    review_ = review_run(run_.folder(), run_.header());
    std::set<int> visits;
    for (const auto& [number, reason] : review_.unsound_visits) {
      reporter (&SweepObserver::note)(
          fmt::format("Retaking step {}, because {}. Its files are moved to set-aside/.", number, reason));
      visits.insert(number);
    }
    for (const std::string& reason : review_.damaged_records)
      reporter (&SweepObserver::note)(reason + ". It is moved to set-aside/, and its step retaken.");
    run_.set_aside(visits);
  }

  void require_room_for_frames() {
    const CameraFrame frame = bench_.polarimeter().capture();
    if (const ImageSize size = review_.frame_size.value_or(ImageSize{frame.width, frame.height});
        size != ImageSize{frame.width, frame.height}) {
      throw InputError(fmt::format("cannot resume, because the camera now gives {} x {} pixels and the run has {} x {}",
                                   frame.width, frame.height, size.width, size.height));
    }
    require_free_space(
        run_.folder(),
        disk_bytes(plan_, bench_.setup(), run_.finished_visits(), static_cast<double>(frame.counts.size())),
        "make room, choose another --out, or set analysis.maps to false");
  }

  void compare_camera_settings(const std::map<std::string, std::string>& identities) {
    const auto now = identities.find(kCameraSettings);
    const auto& first_sitting = run_.header().sittings.front().instruments;
    const auto before = first_sitting.find(kCameraSettings);
    if (now == identities.end() || before == first_sitting.end() || *now == *before) return;
    warn(fmt::format(
        "the camera's settings were {} and are now {}; if its gain or its picture has changed, stop and set them back",
        before->second, now->second));
  }

  void prepare_optics(const std::string& generator_identity, const Visit& first) {
    std::map<std::string, std::string> identities = bench_.start_optics();
    identities["generator"] = generator_identity;
    compare_camera_settings(identities);
    run_.note_instruments(std::move(identities));
    require_room_for_frames();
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
    bench_.polarimeter().expect_change();
    const SettledFrames taken = take_lit_frames(visit, only_input_changes ? std::nullopt : std::optional(stepped_at));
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
      FrameRecord& frame = record.frames.emplace_back(record_of(visit.settings[i], taken.frames[i]));
      frame.file = run_.save_frame(visit.point, frame.setting, taken.frames[i].picture.pages);
    }
    if (!bench_.runs_in_real_time()) record.simulated_clock_s = bench_.clock().now();
    run_.finish_visit(record);
    observer_.finished(record);
    last_ = &visit;
  }

  FrameRecord record_of(const AnalyserSetting& setting, const TakenFrame& taken) const {
    const ExposureStep& step = taken.picture.step;
    return {setting.label,          "",
            step.dark_file,         taken.angles.waveplate,
            taken.angles.polarizer, bench_.setup().waveplate().retardance,
            step.exposure_s,        photographer_.ceiling()};
  }

  void set_point_aside(int point) {
    std::set<int> visits;
    for (const Visit& visit : plan_.visits) {
      if (visit.point == point) visits.insert(visit.number);
    }
    run_.set_aside(visits);
  }

  // A hand in the beam is soon gone, so a dark point gets further chances before it ends the sweep.
  SettledFrames take_lit_frames(const Visit& visit, std::optional<double> stepped_at) {
    constexpr int kRetakes = 2;
    constexpr double kPauseS = 2;
    const std::string place = fmt::format("at {:.6g} Vpp, input {}", visit.voltage.vpp.volts, visit.input.label);
    std::vector<bool> dark_before;
    for (int retakes = 0;; ++retakes) {
      SettledFrames taken = settle_and_take(bench_, photographer_, plan_, visit, stepped_at, flicker_,
                                            [&] { observer_.working_on(visit); });
      std::vector<FrameLight> lights;
      for (std::size_t i = 0; i < taken.frames.size(); ++i) {
        const Picture& picture = taken.frames[i].picture;
        lights.emplace_back(picture.pages.front(), *picture.step.dark, record_of(visit.settings[i], taken.frames[i]));
      }
      LightWatch& watch = review_.light;
      watch.see(visit.point, visit.number, std::move(lights));
      if (!watch.is_whole(visit.point)) {
        // A crossed analyser is seldom dark at several voltages.
        constexpr int kSuspiciousRun = 3;
        dark_visits_in_a_row_ = watch.is_dark(visit.point, visit.number) ? dark_visits_in_a_row_ + 1 : 0;
        if (dark_visits_in_a_row_ == kSuspiciousRun)
          warn(fmt::format("the last {} steps were dark; unless the analyser is crossed, check the laser",
                           kSuspiciousRun));
        return taken;
      }
      const std::optional<std::string> fault = watch.fault_of(visit.point, dark_before);
      if (visit.settings.size() == plan_.settings.size()) dark_before = watch.dark_frames_of(visit.point);
      if (!fault) return taken;
      // With optics turned by hand, the dark frames may be those of an earlier step.
      const bool retake_can_help =
          visit.settings.size() == plan_.settings.size() || watch.is_dark(visit.point, visit.number);
      if (retakes == kRetakes || !retake_can_help) {
        set_point_aside(visit.point);
        throw InstrumentError(fmt::format("camera: {}, {}. That point was not kept", place, *fault));
      }
      warn(fmt::format("{}, {}. Taking the point again", place, *fault));
      bench_.clock().sleep(kPauseS);
    }
  }

  // Rounding drops the dust of dividing by the amplifier's gain and multiplying again.
  Voltage voltage_of(const GeneratorReading& reading) const {
    return Voltage::of(Vpp{*parse_number(fmt::format("{:.9g}", reading.vpp))}, plan_.sweep.waveform);
  }

  const Plan& plan_;

  Bench& bench_;
  RunWriter& run_;
  SweepObserver& observer_;
  Photographer photographer_;
  FlickerGauge flicker_;
  RunReview review_;
  int dark_visits_in_a_row_ = 0;
  const Visit* last_ = nullptr;
  std::string alarm_;
};

}  // namespace

void run_sweep(const Plan& plan, Bench& bench, RunWriter& run, SweepObserver& observer) {
  run.begin_sitting(plan.sweep);
  Runner runner(plan, bench, run, observer);
  try {
    runner.run();
  } catch (const std::exception& error) {
    try {
      run.end_sitting(
          fmt::format("{}{}{}{}", kEndedEarly, error.what(), runner.alarm().empty() ? "" : ". ", runner.alarm()));
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first error is the one to report
    }
    throw;
  }
  run.end_sitting("finished");
}

}  // namespace twistbench
