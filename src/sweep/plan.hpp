#pragma once

#include "analysis/tomography/analyser.hpp"
#include "src/bench/bench_setup.hpp"
#include "src/experiment/sweep_spec.hpp"
#include "src/runs/run_records.hpp"

namespace twistbench {

// One stay at a voltage, with the frames to take there.
struct Visit {
  int number = 0;  // from 1, as is the point
  int point = 0;
  InputState input;
  Voltage voltage;
  std::vector<AnalyserSetting> settings;
};

struct Plan : SweepRequest {
  std::vector<Visit> visits;
  int points = 0;
  std::vector<AnalyserSetting> settings;  // of a whole point
  std::vector<std::string> unmeasured{};  // of s1, s2 and s3
};

// Orders the visits so that a person turns an optic as seldom as possible.
// Throws if any step of it would be unsafe or out of reach.
// `pairs_by_polarizer` makes R and L with the polarizer alone, to go on with a run that began so.
Plan make_plan(const SweepRequest& request, const BenchSetup& setup, bool pairs_by_polarizer = false);

// For a generator whose range is known only once it has identified itself.
void require_reachable(const Plan& plan, const SupplyLimits& limits, const AmplitudeRange& range);

// `settings` are those of the experiment that a resumption must share.
RunHeader run_header(const Plan& plan, const BenchSetup& setup, std::map<std::string, std::string> settings);

}  // namespace twistbench
