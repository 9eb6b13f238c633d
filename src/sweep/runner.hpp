#pragma once

#include "src/bench/bench.hpp"
#include "src/runs/run_folder.hpp"
#include "src/sweep/plan.hpp"

namespace twistbench {

// Hears how a sweep goes. It only displays: it must return quickly and not throw.
class SweepObserver {
 public:
  virtual ~SweepObserver() = default;
  virtual void working_on(const Visit& /*visit*/) {}
  virtual void finished(const VisitRecord& /*visit*/) {}
  virtual void note(const std::string& /*message*/) {}
  virtual void warning(const std::string& /*message*/) {}
  // The output could not be switched off.
  virtual void alarm(const std::string& /*message*/) {}
};

// Performs the visits that the run does not have yet, or has only dark or damaged. However it ends, the output is
// switched off first, and the outcome is then recorded.
void run_sweep(const Plan& plan, Bench& bench, RunWriter& run, SweepObserver& observer);

}  // namespace twistbench
