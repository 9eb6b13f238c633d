#include "src/live/live_optics.hpp"

#include <fmt/format.h>
#include <utility>

#include "analysis/nematic/relaxation.hpp"
#include "analysis/pipeline/analyze.hpp"
#include "analysis/quantile.hpp"
#include "src/experiment/input_state.hpp"
#include "src/findings/wording.hpp"
#include "src/live/frame_view.hpp"
#include "src/live/offered_file.hpp"
#include "src/report/page_data.hpp"
#include "src/sweep/photographer.hpp"
#include "src/text/json.hpp"

namespace twistbench {
namespace {

struct TakenFrames : FrameSource {
  StoredFrame keep(RawImage frame, std::string name) {
    frames.push_back(std::move(frame));
    return {frames.size() - 1, std::move(name)};
  }
  void read(std::size_t id, RepeatSink& sink) const override { sink.next("a frame") = frames[id]; }

  std::vector<RawImage> frames;
};

class LiveOptics {
 public:
  LiveOptics(Bench& bench, const LiveOptions& options, SharedLiveState& state)
      : bench_(bench), options_(options), state_(state), offered_(options.file_bytes) {}

  [[noreturn]] void run() {
    // Faster than this, no one sees a difference.
    constexpr double kShortestFrameS = 0.04;
    bench_.start_optics();
    bench_.prepare_input(bench_.setup().inputs.front());
    turn_to(0);
    set_exposure(bench_.setup().spec.camera.exposure_s.value_or(0));
    for (;;) {
      const double start = bench_.clock().now();
      const LiveState::Wishes wishes = state_.with([](LiveState& state) {
        state.activity.clear();
        return std::exchange(state.wishes, {state.wishes.vpp, {}, {}});
      });
      if (wishes.nudge != std::array<double, 2>{}) bench_.simulation()->table().move_plate(wishes.nudge);
      if (wishes.setting) turn_to(*wishes.setting);
      if (wishes.exposure_s) set_exposure(*wishes.exposure_s);
      take_tomography_if_wanted();
      take_frame();
      bench_.clock().sleep_until(start + kShortestFrameS);
    }
  }

 private:
  void announce(const std::string& activity) {
    state_.with([&](LiveState& state) {
      if (state.is_tomography_called_off()) throw TomographyCalledOff();
      state.activity = activity;
    });
  }
  void remark(const std::string& text) {
    state_.with([&](LiveState& state) { state.remark = text; });
  }

  bool is_turned_by_hand() const {
    return bench_.setup().spec.waveplate.manual() || bench_.setup().spec.polarizer.manual();
  }

  AnalyserSetting turn_to(std::size_t index) {
    AnalyserSetting setting = options_.plan.settings[index];
    if (is_turned_by_hand()) state_.with([](LiveState& state) { state.setting.reset(); });
    const AnalyserAngles landed = bench_.polarimeter().turn_to({setting.waveplate, setting.polarizer});
    state_.with([&](LiveState& state) { state.setting = index; });
    return {setting.label, landed.waveplate, landed.polarizer};
  }

  void set_exposure(double seconds) {
    Camera& camera = bench_.polarimeter().camera();
    if (seconds == 0) {
      announce("Finding an exposure");
      const double longest = std::min(camera.longest_exposure(), bench_.setup().spec.camera.max_exposure_s);
      if (Photographer(bench_).choose_exposure() > 0.99 * longest)
        remark("This is the longest exposure that may be tried. If the frame is dim, find one at a brighter setting.");
    } else if (seconds < camera.shortest_exposure() || seconds > camera.longest_exposure()) {
      remark(fmt::format("The camera takes exposures from {:.4g} to {:.4g} ms.", 1e3 * camera.shortest_exposure(),
                         1e3 * camera.longest_exposure()));
    } else {
      bench_.polarimeter().set_exposure(seconds);
    }
    exposure_s_ = camera.exposure();
    state_.with([&](LiveState& state) { state.exposure_s = exposure_s_; });
  }

  RawImage take_frame() {
    RawImage frame = std::move(Photographer(bench_).capture(1).front());
    const Plate& plate = options_.analysis.cell.plate;
    const bool has_spokes =
        (plate.slices > 1 || plate.front.q != 0 || plate.back.q != 0) && !plate.has_scaled_pattern();
    FrameView view = frame_view(frame, bench_.polarimeter().camera().full_scale(), has_spokes,
                                bench_.setup().spec.camera.mosaic.has_value());
    offered_.see_frame(view.plate, exposure_s_);
    state_.with([&](LiveState& state) {
      ++state.frames;
      state.frame = std::move(view.json);
      state.offered_file = offered_.json();
    });
    return frame;
  }

  void wait_for_cell() {
    constexpr double kTimeConstants = 8;
    constexpr double kLongestS = 30;
    const Cell& cell = options_.analysis.cell;
    const SweepSpec& sweep = options_.plan.sweep;
    while (state_.with([&](const LiveState& state) {
      const Vrms volts = Voltage::of(Vpp{state.vpp}, sweep.waveform).vrms;
      const double slowest_s = cell.thickness_um > 0 && options_.analysis.wavelength_nm
                                   ? kTimeConstants * relaxation_time(cell.material, cell.thickness_um, volts)
                                   : 0;
      return state.wishes.vpp || state.is_changing ||
             bench_.clock().now() - state.voltage_changed_at < sweep.settle_s.value_or(std::min(slowest_s, kLongestS));
    })) {
      announce("Waiting for the cell to settle");
      take_frame();
    }
  }

  // Without a shutter no one is asked to block the beam, and the darkest pixels stand in for the dark.
  void take_dark(TakenFrames& taken) {
    const BenchSpec& spec = bench_.setup().spec;
    DarkInfo& dark = taken.series.darks.emplace_back();
    taken.series.dark_known = spec.shutter.given || spec.camera.simulated() || !spec.dark.close_shutter.empty();
    if (taken.series.dark_known) {
      bench_.set_beam_blocked(true);
      dark.stored = taken.keep(take_frame(), "the dark");
      bench_.set_beam_blocked(false);
      return;
    }
    dark.level = 65535;
    for (const RawImage& frame : taken.frames)
      dark.level = std::min<double>(dark.level, quantile(std::get<Image<std::uint16_t>>(frame).pixels, 0.02, 0));
  }

  void take_tomography_if_wanted() {
    const auto [number, setting] = state_.with(
        [](LiveState& state) { return std::pair(state.running_tomography = state.wanted_tomography, state.setting); });
    if (number == 0) return;
    bool is_called_off = false;
    try {
      take_tomography();
    } catch (const TomographyCalledOff&) {
      is_called_off = true;
    }
    state_.with([](LiveState& state) {
      if (!state.is_tomography_called_off()) state.wanted_tomography = 0;
      state.running_tomography = 0;
      state.activity.clear();
    });
    // Whoever has called it off does not want to be asked for more turns.
    if (setting && !(is_called_off && is_turned_by_hand())) turn_to(*setting);
  }

  // Throws TomographyCalledOff unless it is still wanted, and the voltage is still the same.
  void go_on(long voltage_changes) {
    state_.with([&](LiveState& state) {
      const bool has_changed = state.voltage_changes != voltage_changes || state.is_changing;
      if (has_changed && !state.is_tomography_called_off())
        state.end_tomography("The voltage changed during the tomography, so it was dropped.");
    });
    announce("Taking a tomography");
  }

  void take_tomography() {
    wait_for_cell();
    const auto [vpp, changes] =
        state_.with([](const LiveState& state) { return std::pair(state.vpp, state.voltage_changes); });
    TakenFrames taken;
    taken.series.analyser = bench_.setup().analyser();
    taken.series.analyser.is_left_handed = options_.flip_s3;
    PointInfo& point = taken.series.points.emplace_back();
    point.label = {1, Voltage::of(Vpp{vpp}, options_.plan.sweep.waveform), bench_.setup().inputs.front()};
    if (options_.flip_input_s3) point.label.input = with_s3_flipped(point.label.input);
    for (std::size_t s = 0; s < options_.plan.settings.size(); ++s) {
      go_on(changes);
      FrameInfo& frame = point.frames.emplace_back();
      frame.setting = turn_to(s);
      frame.stored = taken.keep(take_frame(), frame.setting.label);
    }
    go_on(changes);
    take_dark(taken);
    try {
      publish(taken);
    } catch (const Refusal& refusal) {
      remark(word(refusal.cause()));
    } catch (const InputError& error) {
      remark(error.what());
    }
  }

  void publish(const TakenFrames& taken) {
    Outcome results{analyze(taken, options_.analysis), {}};
    results.origin.simulated = bench_.setup().spec.camera.simulated();
    Json warnings = Json::array();
    for (const Finding& finding : results.warnings()) {
      warnings.push_back(finding.code == "no_dark"
                             ? "there is no shutter, so the darkest pixels stood in for the dark level"
                             : word(finding));
    }
    const Geometry& geometry = results.measured.geometry->geometry;
    offered_.see_tomography(geometry.center, {geometry.inner_radius, geometry.outer_radius});
    std::string json = fmt::format(R"({{"report":{},"warnings":{}}})", page_data(results), dump_json(warnings, -1));
    state_.with([&](LiveState& state) {
      if (state.is_tomography_called_off()) throw TomographyCalledOff();
      ++state.tomographies;
      state.tomography = std::move(json);
    });
  }

  Bench& bench_;
  const LiveOptions& options_;
  SharedLiveState& state_;
  OfferedFile offered_;
  double exposure_s_ = 0;
};

}  // namespace

void run_live_optics(Bench& bench, const LiveOptions& options, SharedLiveState& state) {
  LiveOptics(bench, options, state).run();
}

}  // namespace twistbench
