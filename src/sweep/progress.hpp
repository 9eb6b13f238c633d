#pragma once

#include "drivers/platform/process.hpp"
#include "src/sweep/runner.hpp"

namespace twistbench {

// One bar on a terminal, and a line for each visit elsewhere. Beside it, a separate process of the lowest priority
// keeps the run's results current; nothing that happens to that process can reach the sweep.
class SweepProgress : public SweepObserver {
 public:
  SweepProgress(const Plan& plan, const BenchSetup& setup, const RunWriter& run);
  ~SweepProgress() override;
  SweepProgress(const SweepProgress&) = delete;
  SweepProgress& operator=(const SweepProgress&) = delete;

  void working_on(const Visit& visit) override;
  void finished(const VisitRecord& visit) override;
  void note(const std::string& message) override;
  void warning(const std::string& message) override;
  void alarm(const std::string& message) override;

 private:
  double seconds_left() const;
  void refresh_results();

  const RunWriter& run_;
  std::vector<double> estimates_;  // for each visit
  double estimate_done_ = 0;
  double estimate_left_ = 0;
  RealClock clock_;
  std::optional<double> started_at_;
  double last_finished_at_ = 0;
  double next_refresh_at_;
  bool results_stale_ = false;
  std::optional<Process> analysis_;
};

}  // namespace twistbench
