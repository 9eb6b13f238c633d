#include "src/sweep/growing_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/stop.hpp"
#include "src/platform/installation.hpp"
#include "src/report/report.hpp"
#include "src/results/results_folder.hpp"
#include "src/sweep/estimate.hpp"
#include "src/sweep/settling.hpp"

namespace twistbench {

GrowingReport::GrowingReport(const Plan& plan, const BenchSetup& setup, const RunWriter& run)
    : run_(run), folder_(run.folder() / "results"), is_stale_(!run.finished_visits().empty()) {
  for (const Visit& visit : plan.visits)
    longest_step_s_ = std::max({longest_step_s_, estimate_seconds(visit, plan, setup), longest_wait_s(plan, visit)});
}

// Generous, since a report that is overdue says that the sweep was killed.
double GrowingReport::next_within_s() const {
  constexpr double kLeewayS = 30;
  return kLeewayS + 2 * (longest_step_s_ + longest_analysis_s_);
}

void GrowingReport::wait_for_first_point(const std::string& stopped) const {
  try {
    fs::create_directory(folder_);
    if (!fs::exists(file()) || has_waiting_page(folder_))
      write_file(file(), waiting_report_html(next_within_s(), stopped));
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): a full disk is for the sweep to report
  }
}

void GrowingReport::note_finished_step() {
  longest_step_s_ = std::max(longest_step_s_, clock_.now() - step_began_at_);
  step_began_at_ = clock_.now();
  is_stale_ = true;
}

void GrowingReport::start_analysis(double next_within_s) {
  analysis_began_at_ = clock_.now();
  try {
    analysis_.emplace(std::vector<std::string>{program_path().string(), "analyze", fs::absolute(run_.folder()).string(),
                                               "--out", fs::absolute(folder_).string(), "--live", "--next-within",
                                               fmt::format("{:.0f}", next_within_s)});
  } catch (const std::exception&) {
    analysis_.reset();
  }
}

void GrowingReport::refresh() {
  constexpr double kRefreshIntervalS = 2;
  if (analysis_) {
    longest_analysis_s_ = std::max(longest_analysis_s_, clock_.now() - analysis_began_at_);
    if (!analysis_->wait(Deadline(0))) return;
    analysis_.reset();
  }
  if (!is_stale_ || clock_.now() < analysis_began_at_ + kRefreshIntervalS) return;
  is_stale_ = false;
  // With optics that are turned by hand, many steps pass before a point is whole.
  wait_for_first_point();
  start_analysis(next_within_s());
}

void GrowingReport::conclude(const std::string& reason) {
  constexpr double kLongestS = 600;
  const Unstoppable although_stopped;
  stop_growing();
  wait_for_first_point(reason);
  if (!run_.finished_visits().empty()) start_analysis(0);
  if (analysis_) analysis_->wait(Deadline(kLongestS));
}

void GrowingReport::withdraw() {
  stop_growing();
  std::error_code ignored;
  if (has_waiting_page(folder_)) fs::remove(file(), ignored);
  fs::remove(folder_, ignored);
}

}  // namespace twistbench
