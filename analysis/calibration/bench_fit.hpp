#pragma once

#include "analysis/calibration/posterior.hpp"

namespace twistbench::calibration {

// The facts, fitted until the unknowns, the priors' widths and each fact's slack all agree with the data.
class BenchFit {
 public:
  // Uses the first two facts. Without `fits_analyser` the bench is held ideal, and only the slack is found.
  BenchFit(const AnalyserModel& model, std::span<const PointReadings> points, bool fits_analyser);

  // The same with the third fact too, if there are enough vectors to test it and they agree.
  std::optional<BenchFit> with_even_dop() const;
  // Holds each kind of unknown at its ideal value unless it stands out of the noise.
  void drop_what_is_not_shown();

  const Posterior& posterior() const { return posterior_; }
  bool shows(Kind kind) const { return widths_[kind] > kNoWidth && posterior_.evidence[kind].determined > 0; }
  double width(Kind kind) const { return widths_[kind]; }
  const Slack& slack() const { return slack_; }
  // With the widest prior on one kind, so that its values are the data's own.
  Posterior freed(Kind kind) const;
  std::optional<AngleStep> angle_step() const { return find_angle_step(*model_, equations_, posterior_); }

 private:
  void converge(const Widths& start);
  void adapt_widths();
  bool adapt_slack();
  double move_towards_mean();

  const AnalyserModel* model_;
  std::span<const PointReadings> points_;
  bool noise_known_ = false;
  Unknowns at_;
  Widths widths_{};
  Slack slack_{};
  std::vector<PointEquations> equations_;  // at `at_`
  Posterior posterior_;
};

}  // namespace twistbench::calibration
