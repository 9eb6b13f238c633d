#include "analysis/calibration/facts.hpp"

#include <Eigen/LU>
#include <algorithm>

#include "analysis/parallel.hpp"

namespace twistbench::calibration {
namespace {

// Noiseless data must not get an infinite weight.
constexpr double kLeastNoise = 1e-5;

// Each region's Stokes vector is eliminated, as in variable projection (Kaufman, BIT 15, 49, 1975). With y the weighted
// light and B the weighted response, S = B⁺y and the frames' residual is y - BS. If an unknown changes BS by v at a
// fixed S, then dS = -B⁺v, and the residual changes by -(v + B dS). The other two facts are functions of S.
class PointLineariser {
 public:
  PointLineariser(const AnalyserModel& model, const PointReadings& point, const Eigen::VectorXd& shared,
                  const Eigen::VectorXd& own, const Slack& slack)
      : model_(model),
        shared_(shared),
        own_(own),
        slack_(slack),
        point_(model.respond(point, shared, own)),
        frames_(point_.response.rows()),
        jacobian_(Eigen::MatrixXd::Zero((frames_ + 2) * std::ssize(point.regions), shared.size() + own.size())),
        residuals_(Eigen::VectorXd::Zero(jacobian_.rows())) {
    for (Eigen::Index region = 0; region < std::ssize(point.regions); ++region) {
      if (!point.regions[region].light.empty()) add(point.regions[region], region);
    }
  }

  PointEquations equations() const {
    return {jacobian_.transpose() * jacobian_, jacobian_.transpose() * residuals_, tallies_};
  }

 private:
  Eigen::MatrixXd changes_of_light(const Eigen::Vector4d& stokes) const {
    Eigen::MatrixXd changes = Eigen::MatrixXd::Zero(frames_, jacobian_.cols());
    for (Eigen::Index angle = 0; angle < model_.angles(); ++angle) changes.col(angle) = point_.slopes[angle] * stokes;
    const Block& gains = model_.blocks[kSettingGain];
    for (Eigen::Index f = 0; f < frames_; ++f) {
      const double light = point_.response.row(f).dot(stokes);
      if (gains.size > 0) changes(f, gains.start + point_.channels[f]) = light;
      if (own_.size() > 1) changes(f, shared_.size() + f / model_.places()) = light;
    }
    return changes;
  }

  void add(const RegionReading& reading, Eigen::Index region) {
    const Eigen::Map<const Eigen::VectorXd> light(reading.light.data(), frames_);
    const double mean = light.mean();
    Eigen::VectorXd weights(frames_);
    double yield = 0;
    for (Eigen::Index f = 0; f < frames_; ++f) {
      const double for_unit_slack = variance_for_unit_slack(light[f], mean);
      weights[f] = 1 / std::sqrt(reading.variance[f] + square(*slack_[kFramesAgree]) * for_unit_slack +
                                 square(kLeastNoise * mean));
      yield += for_unit_slack * square(weights[f]) / frames_;
    }
    const Response response = weights.asDiagonal() * point_.response;
    Eigen::Matrix4d normal = response.transpose() * response;
    for (int k = 0; k < 4; ++k) normal(k, k) += model_.measurable[k] ? 0 : normal(0, 0);
    const Eigen::Matrix4d covariance = normal.inverse();
    const Eigen::Vector4d stokes = covariance * (response.transpose() * weights.cwiseProduct(light));
    if (!(stokes[0] > 0)) return;
    const Eigen::MatrixXd changes = weights.asDiagonal() * changes_of_light(stokes);
    const Eigen::MatrixXd stokes_slopes = -covariance * response.transpose().lazyProduct(changes);

    const Eigen::Index row = region * (frames_ + 2);
    residuals_.segment(row, frames_) = weights.cwiseProduct(light) - response * stokes;
    jacobian_.middleRows(row, frames_) = -(changes + response.lazyProduct(stokes_slopes));
    const auto checks = static_cast<double>(frames_ - std::ranges::count(model_.measurable, true));
    tally(kFramesAgree, {residuals_.segment(row, frames_).squaredNorm(), checks, yield * checks});

    // `by_stokes` is the residual's derivative by S, and the residual falls with each of `offsets`.
    const auto add_fact = [&](Fact fact, double residual, const Eigen::RowVector4d& by_stokes,
                              std::initializer_list<Eigen::Index> offsets) {
      const double weight = 1 / std::sqrt(by_stokes.dot(covariance * by_stokes.transpose()) + square(*slack_[fact]));
      const Eigen::Index own_row = row + frames_ + (fact == kShapeStays ? 0 : 1);
      residuals_[own_row] = weight * residual;
      jacobian_.row(own_row) = (weight * by_stokes).lazyProduct(stokes_slopes);
      for (const Eigen::Index offset : offsets) jacobian_(own_row, offset) = -weight;
      tally(fact, {square(weight * residual), 1, square(weight)});
    };
    if (slack_[kShapeStays] && reading.is_whole) {
      const Eigen::Index share = model_.shape.start + region;
      add_fact(kShapeStays, std::log(stokes[0]) - shared_[share] - own_[own_.size() - 1], {1 / stokes[0], 0, 0, 0},
               {share, jacobian_.cols() - 1});
    }
    const double dop = stokes.tail<3>().norm() / stokes[0];
    if (slack_[kDopIsEven] && dop > 0) {
      Eigen::RowVector4d by_stokes = stokes.transpose() / (dop * square(stokes[0]));
      by_stokes[0] = -dop / stokes[0];
      add_fact(kDopIsEven, dop - shared_[model_.dop_index()], by_stokes, {model_.dop_index()});
    }
  }

  void tally(Fact fact, const FactTally& more) {
    FactTally& sum = tallies_[fact];
    sum = {sum.chi_squared + more.chi_squared, sum.count + more.count, sum.yield + more.yield};
  }

  const AnalyserModel& model_;
  const Eigen::VectorXd& shared_;
  const Eigen::VectorXd& own_;
  const Slack& slack_;
  PointResponse point_;
  Eigen::Index frames_;
  Eigen::MatrixXd jacobian_;
  Eigen::VectorXd residuals_;
  std::array<FactTally, kFacts> tallies_{};
};

}  // namespace

std::vector<PointEquations> linearise(const AnalyserModel& model, std::span<const PointReadings> points,
                                      const Unknowns& at, const Slack& slack) {
  std::vector<PointEquations> equations(points.size());
  parallel_for(points.size(), [&](std::size_t p) {
    equations[p] = PointLineariser(model, points[p], at.shared, at.own[p], slack).equations();
  });
  return equations;
}

}  // namespace twistbench::calibration
