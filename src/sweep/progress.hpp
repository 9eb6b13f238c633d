#pragma once

#include "src/sweep/growing_report.hpp"
#include "src/sweep/runner.hpp"

namespace twistbench {

// One bar on a terminal, and a line for each visit elsewhere. It also keeps the report growing.
class SweepProgress : public SweepObserver {
 public:
  SweepProgress(const Plan& plan, const BenchSetup& setup, const RunWriter& run, GrowingReport& report);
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

  const RunWriter& run_;
  GrowingReport& report_;
  std::vector<double> estimates_;  // for each visit
  double estimate_done_ = 0;
  double estimate_left_ = 0;
  RealClock clock_;
  std::optional<double> started_at_;
  double last_finished_at_ = 0;
};

}  // namespace twistbench
