#include "src/sweep/settling.hpp"

#include <algorithm>

#include "analysis/errors.hpp"
#include "analysis/nematic/relaxation.hpp"
#include "analysis/nematic/threshold.hpp"
#include "analysis/tomography/stillness.hpp"

namespace twistbench {
namespace {

FrameDigest digest_of(const Picture& picture) {
  return {picture.pages.front(), picture.step.dark_level, picture.step.exposure_s};
}

// Sums of the visit's frames that vanish for any light.
std::vector<std::vector<double>> checks_among(const std::vector<AnalyserSetting>& settings, const BenchSpec& bench) {
  if (bench.camera.mosaic) {
    // Each whole frame of a mosaic holds the same light.
    std::vector checks(settings.size() - 1, std::vector<double>(settings.size()));
    for (std::size_t i = 0; i < checks.size(); ++i) {
      checks[i][i] = 1;
      checks[i][i + 1] = -1;
    }
    return checks;
  }
  try {
    return Analyser{bench.waveplate.present() ? bench.waveplate.retardance : 0}.estimator(settings).redundancies;
  } catch (const InputError&) {
    return {};  // a few settings between two turns by hand
  }
}

class VisitTaker {
 public:
  VisitTaker(Bench& bench, Photographer& photographer, const Visit& visit, const std::function<void()>& on_frame)
      : bench_(bench), clock_(bench.clock()), photographer_(photographer), visit_(visit), on_frame_(on_frame) {}

  SettledFrames after_wait(double stepped_at, double wait_s) {
    turn_to(visit_.settings.front());
    wait_until(stepped_at + wait_s);
    const double waited = clock_.now() - stepped_at;
    return {take_all(), {waited, false}};
  }

  SettledFrames when_still(double stepped_at, double window, double timeout, double tolerance, FlickerGauge& gauge) {
    const auto checks = checks_among(visit_.settings, bench_.setup().spec);
    turn_to(visit_.settings.front());
    watch_one_setting(stepped_at + timeout / 2, window, tolerance);
    std::vector<FrameDigest> before;
    double full_gap_at = 0;
    for (;;) {
      const double began = clock_.now();
      std::vector<TakenFrame> frames = take_all();
      std::vector<FrameDigest> digests;
      digests.reserve(frames.size());
      for (const TakenFrame& frame : frames) digests.push_back(digest_of(frame.picture));
      // A cell that moves during a set would pass for flicker, so only sets of one shape are measured.
      constexpr double kAnyFlicker = 1;
      if (!before.empty() && looks_still(before, digests, tolerance, kAnyFlicker)) gauge.see(before, digests, checks);
      // Over a gap that the timeout cut short, a moving cell looks still.
      const bool still =
          !before.empty() && began >= full_gap_at && looks_still(before, digests, tolerance, gauge.flicker());
      if (still || (!before.empty() && began >= stepped_at + timeout))
        return {std::move(frames), {began - stepped_at, !still}};
      before = std::move(digests);
      turn_to(visit_.settings.front());
      full_gap_at = began + kWindowsBetweenSets * window;
      wait_until(std::min(full_gap_at, stepped_at + timeout));
    }
  }

 private:
  AnalyserAngles turn_to(const AnalyserSetting& setting) {
    return bench_.polarimeter().turn_to({setting.waveplate, setting.polarizer});
  }

  void wait_until(double time) {
    while (clock_.now() < time) {
      clock_.sleep(std::min(time - clock_.now(), 1.0));
      on_frame_();
    }
  }

  std::vector<TakenFrame> take_all() {
    std::vector<TakenFrame> frames;
    for (const AnalyserSetting& setting : visit_.settings) {
      const AnalyserAngles angles = turn_to(setting);
      frames.push_back({angles, photographer_.take()});
      on_frame_();
    }
    return frames;
  }

  void watch_one_setting(double give_up_at, double window, double tolerance) {
    FrameDigest before = digest_of(photographer_.take(false));

    while (clock_.now() + window < give_up_at) {
      wait_until(clock_.now() + window);
      FrameDigest now = digest_of(photographer_.take(false));
      if (looks_still({&before, 1}, {&now, 1}, tolerance)) return;
      before = std::move(now);
    }
  }

  Bench& bench_;
  Clock& clock_;
  Photographer& photographer_;
  const Visit& visit_;
  const std::function<void()>& on_frame_;
};

}  // namespace

double settling_window(const CellSpec& cell, Vrms voltage) {
  constexpr double kForUnknownCellS = 2;
  if (!cell.is_complete()) return kForUnknownCellS;
  // The cell is slowest at its threshold, which is seldom known to better than this.
  constexpr double kThresholdDoubt = 0.15;
  const double volts = voltage.volts * cell.voltage_gain;
  const double slowest =
      std::clamp(splay_threshold(cell.material).volts, volts * (1 - kThresholdDoubt), volts * (1 + kThresholdDoubt));
  return std::max(relaxation_time(cell.material, cell.thickness_um, {slowest}), 0.2);
}

double longest_wait_s(const Plan& plan, const Visit& visit) {
  if (plan.sweep.settle_s) return *plan.sweep.settle_s;
  return plan.sweep.settle_timeout_s.value_or(std::max(60.0, 30 * settling_window(plan.cell, visit.voltage.vrms)));
}

SettledFrames settle_and_take(Bench& bench, Photographer& photographer, const Plan& plan, const Visit& visit,
                              std::optional<double> stepped_at, FlickerGauge& flicker,
                              const std::function<void()>& on_frame) {
  const SweepSpec& sweep = plan.sweep;
  VisitTaker taker(bench, photographer, visit, on_frame);
  if (!stepped_at) return taker.after_wait(bench.clock().now(), 0);
  if (sweep.settle_s) return taker.after_wait(*stepped_at, *sweep.settle_s);
  return taker.when_still(*stepped_at, settling_window(plan.cell, visit.voltage.vrms), longest_wait_s(plan, visit),
                          sweep.settle_tolerance, flicker);
}

}  // namespace twistbench
