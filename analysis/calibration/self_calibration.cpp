#include "analysis/calibration/self_calibration.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <algorithm>

#include "analysis/calibration/bench_fit.hpp"
#include "analysis/calibration/usable_readings.hpp"

namespace twistbench {
namespace {

using namespace calibration;
using Reach = BenchErrors::Reach;

// With one vector in each point, fewer points than this would only be fitted by their own flicker.
constexpr std::size_t kFewestUniformPoints = 8;
// Past these, the fault is no crooked optic but a misnamed or unrelated frame.
constexpr double kLargestAngle = 0.35;
constexpr double kLargestScatter = 0.03;
// A value of the waveplate is given if it is known to better than this.
constexpr double kUsefulError = radians(1);
// A smaller step moves no Stokes value by 0.01.
constexpr double kSmallestSlip = radians(0.3);
// The open turn of the sphere, about each axis, over the rms error of the projections' directions. This is what a
// waveplate with a wrong zero gives, the commonest cause.
constexpr double kTurnOverDeformation = 0.6;

using Weights = Eigen::Matrix<double, 4, Eigen::Dynamic>;

Weights weights_of(const StokesEstimator& estimator) {
  Weights weights(4, std::ssize(estimator.weights[0]));
  for (int k = 0; k < 4; ++k) weights.row(k) = Eigen::RowVectorXd::Map(estimator.weights[k].data(), weights.cols());
  return weights;
}

StokesChange as_change(const Eigen::Matrix4d& matrix) {
  StokesChange change;
  for (int i = 0; i < 4; ++i) {
    for (int j = 0; j < 4; ++j) change.matrix[i][j] = matrix(i, j);
  }
  return change;
}

StokesEstimator estimator_for(const PointResponse& point) {
  std::vector<Stokes> passed;
  for (const auto& row : point.ideal_gain.rowwise()) passed.push_back({2 * row[1], 2 * row[2], 2 * row[3]});
  StokesEstimator estimator(passed);
  const auto divide = [&](std::vector<double>& weights) {
    Eigen::ArrayXd::Map(weights.data(), std::ssize(weights)) /= point.gains.array();
  };
  std::ranges::for_each(estimator.weights, divide);
  std::ranges::for_each(estimator.redundancies, divide);
  return estimator;
}

double rms_of(const Eigen::VectorXd& values, const Block& block) {
  return values.segment(block.start, block.size).norm() / std::sqrt(block.size);
}

}  // namespace

struct SelfCalibration::State {
  UsableReadings usable;
  std::optional<AnalyserModel> model{};
  std::optional<BenchFit> fit{};
  std::optional<AngleStep> step{};
  Eigen::MatrixXd causes{};  // each column is one standard error of an independent cause

  // Returns false if no nearly ideal analyser explains the frames.
  bool fit_analyser(const Analyser& analyser, bool is_patterned) {
    fit.emplace(model.emplace(analyser, usable.points, is_patterned), usable.points, true);
    if (auto fuller = fit->with_even_dop()) fit = std::move(fuller);
    step = fit->angle_step();
    if (step && slipped_angle() < kSmallestSlip) step.reset();
    fit->drop_what_is_not_shown();
    const Posterior& posterior = fit->posterior();
    causes = posterior.covariance.llt().matrixL();
    return causes.allFinite() && (posterior.mean.shared.head(model->angles()).array().abs() < kLargestAngle).all() &&
           (step || !is_patterned || *fit->slack()[kFramesAgree] < kLargestScatter);
  }

  // A direction on the sphere turns twice as far as its optic.
  double slipped_angle() const {
    return model->blocks[kWaveplate].size > 0 ? std::abs(step->change[1]) : step->change.cwiseAbs().maxCoeff() / 2;
  }

  void describe(BenchErrors& found) const {
    const Eigen::VectorXd& shared = fit->posterior().mean.shared;
    found.has_waveplate = model->blocks[kWaveplate].size > 0;
    if (step) found.slip = {usable.indices[step->first_point], slipped_angle()};
    if (found.has_waveplate && !step) {
      const Posterior freed = fit->freed(kWaveplate);
      const auto value_of = [&](Eigen::Index i, double ideal) {
        const double error = std::sqrt(freed.covariance(i, i));
        return error < kUsefulError ? std::optional(FoundValue{ideal + freed.mean.shared[i], error}) : std::nullopt;
      };
      found.retardance = value_of(0, model->analyser().retardance);
      found.waveplate_zero = value_of(1, 0);
    }
    if (fit->shows(kDirection)) found.direction_error = std::numbers::sqrt2 * rms_of(shared, model->blocks[kDirection]);
    if (fit->shows(kSettingGain)) found.setting_gains = rms_of(shared, model->blocks[kSettingGain]);
    if (model->frame_gains(usable.points.front()) > 0) found.flicker = fit->shows(kFlicker) ? fit->width(kFlicker) : 0;
    if (fit->slack()[kDopIsEven]) found.even_dop = shared[model->dop_index()];
  }
};

SelfCalibration::SelfCalibration(const Analyser& analyser, std::span<const PointReadings> points)
    : state_(std::make_unique<State>(State{UsableReadings(analyser, points)})) {
  State& state = *state_;
  if (state.usable.points.empty()) return;
  const bool is_patterned = state.usable.shows_a_pattern(analyser);
  if (!is_patterned) state.usable.merge_regions();
  if (is_patterned || state.usable.points.size() >= kFewestUniformPoints) {
    found_.fits_an_analyser = state.fit_analyser(analyser, is_patterned);
    if (found_.fits_an_analyser) {
      found_.reach = is_patterned ? Reach::kFrames : Reach::kProjections;
      state.describe(found_);
    }
  }
  if (found_.reach == Reach::kNothing) {
    found_.reach = Reach::kScatter;
    state.usable.merge_regions();
    state.fit.emplace(state.model.emplace(analyser, state.usable.points, false), state.usable.points, false);
  }
  found_.scatter = *state.fit->slack()[kFramesAgree];
  if (found_.reach == Reach::kProjections) found_.flicker = found_.scatter;
}

SelfCalibration::~SelfCalibration() = default;

bool SelfCalibration::corrects() const {
  return found_.reach > Reach::kScatter &&
         (found_.slip || std::ranges::any_of(std::array{kSettingGain, kFlicker, kDirection, kWaveplate},
                                             [&](Kind kind) { return state_->fit->shows(kind); }));
}

double SelfCalibration::scatter_variance(double light, double mean_light) const {
  return square(found_.scatter) * variance_for_unit_slack(light, mean_light);
}

// The estimate is S = W y, so a change dA of the response that was assumed changes it by -W dA S.
PointCalibration SelfCalibration::of_point(std::size_t point) const {
  const State& state = *state_;
  const std::size_t p = std::ranges::lower_bound(state.usable.indices, point) - state.usable.indices.begin();
  const AnalyserModel& model = *state.model;
  const Posterior& posterior = state.fit->posterior();
  const PointResponse response = model.respond(state.usable.points.at(p), posterior.mean.shared, posterior.mean.own[p]);
  PointCalibration result{estimator_for(response)};
  const Weights weights = weights_of(result.estimator);

  Eigen::Matrix4d distortion =
      weights_of(model.analyser().estimator(state.usable.points[p].settings)) * response.response;
  for (int k = 0; k < 4; ++k) distortion(k, k) += model.measurable[k] ? 0 : 1;
  result.correction = as_change(distortion.inverse() - Eigen::Matrix4d::Identity());
  result.distortion = as_change(distortion - Eigen::Matrix4d::Identity());

  const auto effect_of = [&](const Eigen::VectorXd& shared, const Eigen::VectorXd& own) {
    return as_change(-weights * model.change(response, shared, own));
  };
  for (const auto& cause : state.causes.colwise())
    result.errors.of_sweep.push_back(effect_of(cause, posterior.following[p] * cause));
  Eigen::VectorXd shared = Eigen::VectorXd::Zero(model.size());
  const Eigen::MatrixXd own_causes = posterior.own_covariance[p].llt().matrixL();
  for (const auto& cause : own_causes.colwise()) result.errors.of_point.push_back(effect_of(shared, cause));
  if (state.step) {
    shared.head(model.angles()) = state.step->change;
    result.errors.of_sweep.push_back(effect_of(shared, posterior.following[p] * shared));
  }
  for (int axis = 0; found_.direction_error && axis < 3; ++axis) {
    auto& turn = result.errors.of_sweep.emplace_back().matrix;
    turn[1 + axis][1 + (axis + 1) % 3] = kTurnOverDeformation * *found_.direction_error;
    turn[1 + (axis + 1) % 3][1 + axis] = -kTurnOverDeformation * *found_.direction_error;
  }
  return result;
}

}  // namespace twistbench
