#include "analysis/calibration/bench_fit.hpp"

#include <algorithm>
#include <numeric>

namespace twistbench::calibration {
namespace {

constexpr int kMostRounds = 12;
// The first rounds keep the widest priors and the first slack. Adapting sooner would put all misfit down to slack.
constexpr int kOpenRounds = 2;
constexpr double kFirstSlack = 0.003;
// Real light is never known to be more even than this, so the third fact yields to the other two.
constexpr double kLeastDopSlack = 0.001;
// A real photodiode bench leaves 0.0025. Light whose degree of polarization runs from 0.97 to 1 leaves 0.009.
constexpr double kMostDopSlack = 0.004;
constexpr double kFewestDopVectors = 12;

FactTally total_of(std::span<const PointEquations> equations, Fact fact) {
  FactTally sum;
  for (const PointEquations& point : equations) {
    const FactTally& more = point.tallies[fact];
    sum = {sum.chi_squared + more.chi_squared, sum.count + more.count, sum.yield + more.yield};
  }
  return sum;
}

}  // namespace

BenchFit::BenchFit(const AnalyserModel& model, std::span<const PointReadings> points, bool fits_analyser)
    : model_(&model), points_(points) {
  at_.shared = Eigen::VectorXd::Zero(model.size());
  at_.shared[model.dop_index()] = 1;
  for (const PointReadings& point : points) {
    at_.own.emplace_back(Eigen::VectorXd::Zero(model.frame_gains(point) + 1));
    for (const RegionReading& region : point.regions)
      noise_known_ = noise_known_ || std::reduce(region.variance.begin(), region.variance.end()) > 0;
  }
  slack_[kFramesAgree] = kFirstSlack;
  if (model.shape.size > 1 && points.size() > 1) slack_[kShapeStays] = kFirstSlack;
  converge(fits_analyser ? kWidest : Widths{kNoWidth, kNoWidth, kNoWidth, kNoWidth});
}

void BenchFit::converge(const Widths& start) {
  constexpr double kSettledStep = 2e-5;
  widths_ = start;
  bool is_settled = false;
  for (int round = 0;; ++round) {
    equations_ = linearise(*model_, points_, at_, slack_);
    posterior_ = solve(*model_, equations_, at_, widths_);
    if (round >= kOpenRounds) adapt_widths();
    if (is_settled || round == kMostRounds) return;
    const bool slack_stays = round >= kOpenRounds && adapt_slack();
    is_settled = move_towards_mean() < kSettledStep && slack_stays;
  }
}

// Returns the largest change of an angle or a gain.
double BenchFit::move_towards_mean() {
  // Further than this, the linearisation means little.
  constexpr double kLongestStep = 0.4;
  const Unknowns& mean = posterior_.mean;
  Eigen::VectorXd shared = (mean.shared - at_.shared).cwiseAbs();
  shared.segment(model_->shape.start, model_->shape.size).setZero();
  double longest = shared.maxCoeff();
  for (std::size_t p = 0; p < at_.own.size(); ++p) {
    for (Eigen::Index i = 0; i + 1 < at_.own[p].size(); ++i)
      longest = std::max(longest, std::abs(mean.own[p][i] - at_.own[p][i]));
  }
  const double share = kLongestStep / std::max(longest, kLongestStep);
  at_.shared += share * (mean.shared - at_.shared);
  for (std::size_t p = 0; p < at_.own.size(); ++p) at_.own[p] += share * (mean.own[p] - at_.own[p]);
  return longest;
}

// The evidence approximation (MacKay, Neural Computation 4, 415, 1992): width² = Σ value² over the number of values
// that the data determine. What they leave open is thus taken to be as large as what they show.
void BenchFit::adapt_widths() {
  constexpr int kMostSteps = 4;
  constexpr double kSettledShare = 0.05;
  for (int step = 0; step < kMostSteps; ++step) {
    bool is_settled = true;
    for (const Kind kind : {kSettingGain, kFlicker, kDirection, kWaveplate}) {
      if (!shows(kind)) continue;
      const KindEvidence& evidence = posterior_.evidence[kind];
      const double width =
          std::clamp(std::sqrt(evidence.size_squared / evidence.determined), 100 * kNoWidth, kWidest[kind]);
      is_settled = is_settled && std::abs(width / widths_[kind] - 1) < kSettledShare;
      widths_[kind] = width;
    }
    posterior_ = solve(*model_, equations_, at_, widths_);
    if (is_settled) return;
  }
}

// Moves each slack so that χ² comes to its degrees of freedom. Returns whether all were there already.
bool BenchFit::adapt_slack() {
  double fitted = 0;
  for (const KindEvidence& evidence : posterior_.evidence) fitted += evidence.determined;
  const std::array<double, kFacts> used_up{fitted, static_cast<double>(model_->shape.size + std::ssize(points_)), 4};
  bool is_settled = true;
  for (const Fact fact : {kFramesAgree, kShapeStays, kDopIsEven}) {
    const FactTally total = total_of(equations_, fact);
    if (!slack_[fact] || total.count == 0) continue;
    const double freedom = std::max(total.count - used_up[fact], total.count / 2);
    // The noise is itself measured, and an excess that chance allows is none.
    const double allowed = noise_known_ ? 1.1 + 3 * std::sqrt(2 / freedom) : 1;
    const double yield = total.yield * freedom / total.count;
    const double variance = square(*slack_[fact]) + (total.chi_squared - freedom) / yield;
    const bool is_noise = total.chi_squared / (freedom - yield * square(*slack_[fact])) < allowed &&
                          yield * square(*slack_[fact]) < freedom / 2;
    const double least = fact == kDopIsEven ? kLeastDopSlack : 0;
    const double slack = std::max(is_noise ? 0 : std::sqrt(std::max(variance, 0.0)), least);
    is_settled = is_settled && std::abs(slack - *slack_[fact]) <= 0.1 * slack;
    slack_[fact] = slack;
  }
  return is_settled;
}

std::optional<BenchFit> BenchFit::with_even_dop() const {
  // The other facts may pay this much for the third.
  constexpr double kSlackGrowth = 1.5;
  constexpr double kSlackLeeway = 5e-4;
  if (std::ranges::count(model_->measurable, true) < 4) return std::nullopt;
  BenchFit fit = *this;
  fit.slack_[kDopIsEven] = kMostDopSlack;
  fit.converge(kWidest);
  bool agrees =
      total_of(fit.equations_, kDopIsEven).count >= kFewestDopVectors && *fit.slack_[kDopIsEven] <= kMostDopSlack;
  for (const Fact fact : {kFramesAgree, kShapeStays})
    agrees = agrees && (!slack_[fact] || *fit.slack_[fact] <= kSlackGrowth * *slack_[fact] + kSlackLeeway);
  return agrees ? std::optional(fit) : std::nullopt;
}

// Under a width that the data chose, the significance is about χ² less its n degrees of freedom. Kinds can stand in for
// each other, so they go one at a time.
void BenchFit::drop_what_is_not_shown() {
  for (const Kind kind : {kSettingGain, kFlicker, kDirection, kWaveplate}) {
    const KindEvidence& evidence = posterior_.evidence[kind];
    if (!shows(kind) || evidence.significance > 8 + 4 * std::sqrt(2 * evidence.determined)) continue;
    widths_[kind] = kNoWidth;
    posterior_ = solve(*model_, equations_, at_, widths_);
    adapt_widths();
  }
}

Posterior BenchFit::freed(Kind kind) const {
  Widths widths = widths_;
  widths[kind] = kWidest[kind];
  return solve(*model_, equations_, at_, widths);
}

}  // namespace twistbench::calibration
