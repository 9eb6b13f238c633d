#pragma once

#include "analysis/tomography/stillness.hpp"
#include "src/runs/run_records.hpp"
#include "src/sweep/photographer.hpp"
#include "src/sweep/plan.hpp"

namespace twistbench {

struct TakenFrame {
  AnalyserAngles angles;  // as read back
  Picture picture;
};

struct SettledFrames {
  std::vector<TakenFrame> frames;  // one for each of the visit's settings
  SettleRecord settling;
};

// The gap between two whole sets of frames. What motion passes the test is then far under the noise, which a fit of
// many points needs.
inline constexpr double kWindowsBetweenSets = 3.5;

// The time over which `settle_s: auto` must see no change: the cell's estimated time constant at this voltage.
double settling_window(const CellSpec& cell, Vrms voltage);

// The longest that a visit waits for the cell.
double longest_wait_s(const Plan& plan, const Visit& visit);

// Waits for the cell after a voltage step at `stepped_at`, and takes the visit's frames. `on_frame` feeds a display.
//
// Watching goes in two stages. First one setting is watched, which turns nothing. A single projection can be blind to
// the motion, so the whole set of frames is then taken until two sets some windows apart agree, and the last is kept.
// `flicker` learns from each pair of sets, and serves the whole sweep.
SettledFrames settle_and_take(Bench& bench, Photographer& photographer, const Plan& plan, const Visit& visit,
                              std::optional<double> stepped_at, FlickerGauge& flicker,
                              const std::function<void()>& on_frame);

}  // namespace twistbench
