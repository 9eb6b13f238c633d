#include "src/sweep/progress.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/platform/console.hpp"
#include "src/platform/installation.hpp"
#include "src/sweep/estimate.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr double kRefreshIntervalS = 2;

}  // namespace

SweepProgress::SweepProgress(const Plan& plan, const BenchSetup& setup, const RunWriter& run)
    : run_(run), next_refresh_at_(clock_.now() + kRefreshIntervalS) {
  for (const Visit& visit : plan.visits) estimates_.push_back(estimate_seconds(visit, plan, setup));
}

SweepProgress::~SweepProgress() { show_status(""); }

// The plan's estimates, scaled by how the finished visits compared with theirs.
double SweepProgress::seconds_left() const {
  const double pace = estimate_done_ > 0 ? (last_finished_at_ - *started_at_) / estimate_done_ : 1;
  return std::max(estimate_left_ * pace - (clock_.now() - last_finished_at_), 0.0);
}

void SweepProgress::working_on(const Visit& visit) {
  constexpr std::size_t kBarWidth = 24;
  if (!started_at_) {
    started_at_ = last_finished_at_ = clock_.now();
    for (int i = 0; i < std::ssize(estimates_); ++i)
      estimate_left_ += run_.finished_visits().contains(i + 1) ? 0 : estimates_[i];
  }
  const std::size_t done = run_.finished_visits().size();
  const std::size_t filled = std::min(kBarWidth * done / estimates_.size(), kBarWidth);
  show_status(fmt::format("[{}{}] {}/{}  {} left  {:.4g} Vpp, input {}", std::string(filled, '#'),
                          std::string(kBarWidth - filled, '-'), done, estimates_.size(),
                          format_duration(seconds_left()), visit.voltage.vpp.volts, visit.input.label));
  refresh_results();
}

void SweepProgress::finished(const VisitRecord& visit) {
  last_finished_at_ = clock_.now();
  estimate_done_ += estimates_[visit.visit - 1];
  estimate_left_ -= estimates_[visit.visit - 1];
  results_stale_ = true;
  if (console_is_terminal()) return;
  say(fmt::format("{}/{}: {:.6g} Vpp, input {}, {} {:.1f} s; {} left", run_.finished_visits().size(), estimates_.size(),
                  visit.voltage.vpp.volts, visit.input.label,
                  visit.settling.timed_out ? "still moving after" : "waited", visit.settling.seconds,
                  format_duration(seconds_left())));
}

void SweepProgress::note(const std::string& message) { say(message); }

void SweepProgress::warning(const std::string& message) { warn(message); }

void SweepProgress::alarm(const std::string& message) { shout(message); }

void SweepProgress::refresh_results() {
  if (!results_stale_ || clock_.now() < next_refresh_at_ || (analysis_ && !analysis_->wait(Deadline(0)))) return;
  results_stale_ = false;
  next_refresh_at_ = clock_.now() + kRefreshIntervalS;
  try {
    const fs::path run = fs::absolute(run_.folder());
    analysis_.emplace(std::vector<std::string>{program_path().string(), "analyze", run.string(), "--out",
                                               (run / "results").string(), "--live"});
  } catch (const std::exception&) {
    analysis_.reset();
  }
}

}  // namespace twistbench
