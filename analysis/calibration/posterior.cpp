#include "analysis/calibration/posterior.hpp"

#include <Eigen/Cholesky>

namespace twistbench::calibration {
namespace {

// The shares of S0, the powers and the degree of polarization are free. This only keeps the equations regular.
constexpr double kFreeWeight = 0.01;

Eigen::MatrixXd inverse_of(const Eigen::MatrixXd& matrix) {
  return matrix.llt().solve(Eigen::MatrixXd::Identity(matrix.rows(), matrix.cols()));
}

void add_evidence(const Eigen::VectorXd& values, const Eigen::MatrixXd& covariance, double width, KindEvidence& sum) {
  if (values.size() == 0) return;
  sum.determined += static_cast<double>(values.size()) - covariance.trace() / square(width);
  sum.size_squared += values.squaredNorm();
  sum.significance += values.dot(inverse_of(covariance) * values);
}

}  // namespace

// A point's own unknowns meet only the shared ones, so they are eliminated point by point (a Schur complement).
Posterior solve(const AnalyserModel& model, std::span<const PointEquations> equations, const Unknowns& at,
                const Widths& widths) {
  const Eigen::Index shared = model.size();
  Eigen::VectorXd prior = Eigen::VectorXd::Zero(shared);
  for (std::size_t kind = 0; kind < kKinds; ++kind)
    prior.segment(model.blocks[kind].start, model.blocks[kind].size).setConstant(1 / square(widths[kind]));
  Eigen::VectorXd gradient = prior.cwiseProduct(at.shared);
  Eigen::MatrixXd curvature = prior.cwiseMax(kFreeWeight).asDiagonal();

  Posterior result;
  result.mean = at;
  for (std::size_t p = 0; p < equations.size(); ++p) {
    const PointEquations& point = equations[p];
    const Eigen::Index own = at.own[p].size();
    Eigen::VectorXd own_prior = Eigen::VectorXd::Constant(own, 1 / square(widths[kFlicker]));
    own_prior[own - 1] = 0;
    Eigen::MatrixXd own_curvature = point.curvature.bottomRightCorner(own, own);
    own_curvature.diagonal() += own_prior.cwiseMax(kFreeWeight);
    const Eigen::MatrixXd& covariance = result.own_covariance.emplace_back(inverse_of(own_curvature));
    const Eigen::MatrixXd coupling = point.curvature.bottomLeftCorner(own, shared);
    const Eigen::MatrixXd& following = result.following.emplace_back(-covariance * coupling);
    const Eigen::VectorXd own_gradient = point.gradient.tail(own) + own_prior.cwiseProduct(at.own[p]);
    curvature += point.curvature.topLeftCorner(shared, shared) + coupling.transpose() * following;
    gradient += point.gradient.head(shared) + following.transpose() * own_gradient;
    result.mean.own[p] -= covariance * own_gradient;
  }
  result.covariance = inverse_of(curvature);
  const Eigen::VectorXd step = -result.covariance * gradient;
  result.mean.shared += step;

  for (std::size_t kind = 0; kind < kKinds; ++kind) {
    const auto [start, size] = model.blocks[kind];
    add_evidence(result.mean.shared.segment(start, size), result.covariance.block(start, start, size, size),
                 widths[kind], result.evidence[kind]);
  }
  for (std::size_t p = 0; p < equations.size(); ++p) {
    result.mean.own[p] += result.following[p] * step;
    const Eigen::Index gains = at.own[p].size() - 1;
    const Eigen::MatrixXd following = result.following[p].topRows(gains);
    add_evidence(
        result.mean.own[p].head(gains),
        result.own_covariance[p].topLeftCorner(gains, gains) + following * result.covariance * following.transpose(),
        widths[kFlicker], result.evidence[kFlicker]);
  }
  return result;
}

// A score test. With g and H the gradient and curvature in the angles over a part of the sweep, angles of its own would
// move by -H⁻¹g, and lower χ² by gᵀH⁻¹g.
std::optional<AngleStep> find_angle_step(const AnalyserModel& model, std::span<const PointEquations> equations,
                                         const Posterior& posterior) {
  // Noise alone lowers χ² by about the number of angles. Fringes and dust never explain this share of it by a step.
  constexpr double kBeyondNoise = 40;
  constexpr double kShareOfMisfit = 0.2;
  const Eigen::Index angles = model.angles();
  if (angles == 0) return std::nullopt;
  // H, with g as its last column.
  const auto terms_of = [&](std::size_t p) {
    const Eigen::Index own = posterior.following[p].rows();
    Eigen::MatrixXd terms(angles, angles + 1);
    terms.leftCols(angles) =
        equations[p].curvature.topLeftCorner(angles, angles) +
        equations[p].curvature.topRightCorner(angles, own) * posterior.following[p].leftCols(angles);
    terms.col(angles) = equations[p].gradient.head(angles);
    return terms;
  };
  Eigen::MatrixXd before = Eigen::MatrixXd::Identity(angles, angles + 1) / square(kWidest[kDirection]);
  Eigen::MatrixXd after = before;
  double misfit = 0;
  for (std::size_t p = 0; p < equations.size(); ++p) {
    after += terms_of(p);
    for (const FactTally& tally : equations[p].tallies) misfit += tally.chi_squared;
  }
  double best = std::max(kBeyondNoise + 4.0 * static_cast<double>(angles), kShareOfMisfit * misfit);
  std::optional<AngleStep> step;
  for (std::size_t p = 1; p < equations.size(); ++p) {
    const Eigen::MatrixXd terms = terms_of(p - 1);
    before += terms;
    after -= terms;
    const Eigen::VectorXd early = -inverse_of(before.leftCols(angles)) * before.col(angles);
    const Eigen::VectorXd late = -inverse_of(after.leftCols(angles)) * after.col(angles);
    const double gain = -early.dot(before.col(angles)) - late.dot(after.col(angles));
    if (!(gain > best)) continue;
    best = gain;
    step = {p, late - early};
  }
  return step;
}

}  // namespace twistbench::calibration
