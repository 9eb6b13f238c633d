#include "src/sweep/progress.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/platform/console.hpp"
#include "src/sweep/estimate.hpp"
#include "src/text/text.hpp"

namespace twistbench {

SweepProgress::SweepProgress(const Plan& plan, const BenchSetup& setup, const RunWriter& run, GrowingReport& report)
    : run_(run), report_(report) {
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
  report_.refresh();
}

void SweepProgress::finished(const VisitRecord& visit) {
  last_finished_at_ = clock_.now();
  estimate_done_ += estimates_[visit.visit - 1];
  estimate_left_ -= estimates_[visit.visit - 1];
  report_.note_finished_step();
  if (console_is_terminal()) return;
  say(fmt::format("{}/{}: {:.6g} Vpp, input {}, {} {:.1f} s; {} left", run_.finished_visits().size(), estimates_.size(),
                  visit.voltage.vpp.volts, visit.input.label,
                  visit.settling.timed_out ? "still moving after" : "waited", visit.settling.seconds,
                  format_duration(seconds_left())));
}

void SweepProgress::note(const std::string& message) { say(message); }

void SweepProgress::warning(const std::string& message) { warn(message); }

void SweepProgress::alarm(const std::string& message) { shout(message); }

}  // namespace twistbench
