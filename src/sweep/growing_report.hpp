#pragma once

#include "drivers/platform/process.hpp"
#include "src/runs/run_folder.hpp"
#include "src/sweep/plan.hpp"

namespace twistbench {

// Keeps a run's results current during its sweep, through a separate process of the lowest priority. Nothing that
// happens to that process can reach the sweep, and nothing here throws.
class GrowingReport {
 public:
  GrowingReport(const Plan& plan, const BenchSetup& setup, const RunWriter& run);

  fs::path file() const { return folder_ / "report.html"; }

  // Writes a page that waits for the first point, unless there is a report already.
  void wait_for_first_point(const std::string& stopped = "") const;
  void note_finished_step();
  // Starts an analysis if there is something new, and the last one has ended.
  void refresh();
  // Ends any analysis that is under way.
  void stop_growing() { analysis_.reset(); }
  // For a sweep that ended early, once the output is off: a last report, with every saved point and the reason.
  void conclude(const std::string& reason);
  // Removes the page that waits, for a run that is discarded.
  void withdraw();

 private:
  void start_analysis(double next_within_s);
  double next_within_s() const;

  const RunWriter& run_;
  fs::path folder_;
  RealClock clock_;
  double longest_step_s_ = 0;
  double longest_analysis_s_ = 0;
  double step_began_at_ = clock_.now();
  double analysis_began_at_ = clock_.now();
  bool is_stale_;
  std::optional<Process> analysis_;
};

}  // namespace twistbench
