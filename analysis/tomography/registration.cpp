#include "analysis/tomography/registration.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

struct Window {
  PixelVector center;
  double radius;
  double smoothing;
  Likeness likeness;
};

// The Gauss-Newton system for the shifts, with the misfit in its last row and column. For a combination c that should
// vanish, each pixel's residual is Σ c_f (I_f + ∇I_f · δ_f), with δ_f the change of frame f's shift, as in Lucas and
// Kanade's method (IJCAI 1981).
struct NormalEquations {
  MatrixXd products;
  double samples = 0;
  double light = 0;  // the sum of the frames' squares

  double misfit() const { return products(products.rows() - 1, products.rows() - 1); }
};

// One row for each sample: every frame's value, x gradient and y gradient, and a final 1.
MatrixXd gather(const std::vector<Image<float>>& light, const SurveyPoint& point,
                const std::vector<PixelVector>& shifts, const Window& window) {
  const auto frames = static_cast<Eigen::Index>(light.size());
  const int stride = static_cast<int>(std::ceil(window.smoothing));
  const int border = 2 * stride;
  MatrixXd rows((light[0].width / stride + 1) * (light[0].height / stride + 1), 3 * frames + 1);
  Eigen::Index count = 0;
  for (int y = border; y < light[0].height - border; y += stride) {
    for (int x = border; x < light[0].width - border; x += stride) {
      if (square(x - window.center.x) + square(y - window.center.y) > square(window.radius)) continue;
      double all = 0;
      for (Eigen::Index f = 0; f < frames; ++f) {
        const auto at = [&, shift = shifts[point.settings[f]]](double dx, double dy) {
          return sample(light[f], x + shift.x + dx, y + shift.y + dy);
        };
        all += rows(count, f) = at(0, 0);
        all += rows(count, frames + f) = (at(1, 0) - at(-1, 0)) / 2;
        all += rows(count, 2 * frames + f) = (at(0, 1) - at(0, -1)) / 2;
      }
      rows(count, 3 * frames) = 1;
      if (std::isfinite(all)) ++count;
    }
  }
  return rows.topRows(count);
}

// Unequal powers and imperfect optics leave multiples of the Stokes maps themselves in a combination, and a wrong dark
// level leaves a constant. Those are projected out, so that only what a shift can explain is left.
NormalEquations linearise(const std::vector<Image<float>>& light, const SurveyPoint& point,
                          const std::vector<PixelVector>& shifts, const Window& window) {
  const auto frames = static_cast<Eigen::Index>(light.size());
  const auto unknowns = static_cast<Eigen::Index>(2 * shifts.size());
  const MatrixXd rows = gather(light, point, shifts, window);
  MatrixXd gram = rows.transpose() * rows;
  MatrixXd nuisance = MatrixXd::Zero(gram.rows(), 5);
  nuisance(3 * frames, 4) = 1;
  const bool redundant = window.likeness == Likeness::kRedundant;
  const double light_squares = gram.diagonal().head(frames).sum();
  for (int k = 0; k < (redundant ? 4 : 1); ++k)
    nuisance.col(k).head(frames) = VectorXd::Map(point.estimator.weights[k].data(), frames);
  const MatrixXd cross = gram * nuisance;
  MatrixXd among = nuisance.transpose() * cross;
  among.diagonal() = among.diagonal() * (1 + 1e-9) + VectorXd::Constant(5, 1e-30);
  gram -= cross * among.ldlt().solve(cross.transpose());

  NormalEquations equations{MatrixXd::Zero(unknowns + 1, unknowns + 1), 0, light_squares};
  std::vector<std::vector<double>> single_frames(frames, std::vector<double>(frames));
  for (Eigen::Index f = 0; f < frames; ++f) single_frames[f][f] = 1;
  for (const std::vector<double>& combination : redundant ? point.estimator.redundancies : single_frames) {
    MatrixXd columns = MatrixXd::Zero(gram.rows(), unknowns + 1);
    for (Eigen::Index f = 0; f < frames; ++f) {
      columns(frames + f, 2 * point.settings[f]) = columns(2 * frames + f, 2 * point.settings[f] + 1) =
          columns(f, unknowns) = combination[f];
    }
    equations.products += columns.transpose() * gram * columns;
    // Smoothing makes neighbouring samples share their noise.
    equations.samples += rows.rows() * square(std::ceil(window.smoothing) / window.smoothing) / (4 * kPi);
  }
  return equations;
}

class Registration {
 public:
  Registration(std::span<const SurveyPoint> points, Window window)
      : points_(points), window_(window), light_(points.size()) {
    parallel_for(points.size(), [&](std::size_t p) {
      // Filling a saturated patch would darken it in one frame alone, which looks like a shift.
      for (const Image<float>& image : points[p].light) light_[p].push_back(smoothed(image, window.smoothing, 0.95F));
    });
  }

  NormalEquations equations(const std::vector<PixelVector>& shifts) const {
    std::vector<NormalEquations> parts(points_.size());
    parallel_for(points_.size(), [&](std::size_t p) { parts[p] = linearise(light_[p], points_[p], shifts, window_); });
    for (std::size_t p = 1; p < parts.size(); ++p) {
      parts[0].products += parts[p].products;
      parts[0].samples += parts[p].samples;
      parts[0].light += parts[p].light;
    }
    return parts[0];
  }

  // Returns the largest change.
  double step(ShiftEstimate& estimate, const std::vector<PixelVector>& start, const std::vector<bool>& held) const {
    // What the frames leave open stays near the start, as if that were known to this many pixels.
    constexpr double kPriorWidth = 5;
    const NormalEquations system = equations(estimate.shifts);
    const Eigen::Index size = system.products.rows() - 1;
    const double variance =
        std::max(system.misfit() / std::max(system.samples, 1.0), 1e-12 * system.products.trace()) + 1e-300;
    MatrixXd curvature = system.products.topLeftCorner(size, size) / variance;
    VectorXd gradient = system.products.col(size).head(size) / variance;
    const double rigid = 1e3 * curvature.trace() + 1e6;
    const bool anchored = std::ranges::count(held, true) > 0;
    for (Eigen::Index i = 0; i < size; ++i) {
      const auto component = [i](const std::vector<PixelVector>& all) {
        return i % 2 == 0 ? all[i / 2].x : all[i / 2].y;
      };
      const double stiffness = held[i / 2] ? rigid : 1 / square(kPriorWidth);
      curvature(i, i) += stiffness;
      gradient(i) += stiffness * (component(estimate.shifts) - component(start));
      for (Eigen::Index j = i % 2; !anchored && j < size; j += 2) curvature(i, j) += rigid;
    }
    const MatrixXd covariance = curvature.ldlt().solve(MatrixXd::Identity(size, size));
    VectorXd change = -covariance * gradient;
    const double largest = change.cwiseAbs().maxCoeff();
    if (!std::isfinite(largest)) return 0;
    change *= std::min(1.0, window_.smoothing / (largest + 1e-12));
    for (std::size_t s = 0; s < start.size(); ++s) {
      const auto i = static_cast<Eigen::Index>(2 * s);
      estimate.shifts[s] = {estimate.shifts[s].x + change(i), estimate.shifts[s].y + change(i + 1)};
      estimate.errors[s] = std::sqrt(std::abs(covariance(i, i) + covariance(i + 1, i + 1)) / 2);
    }
    return largest;
  }

 private:
  std::span<const SurveyPoint> points_;
  Window window_;
  std::vector<std::vector<Image<float>>> light_;
};

}  // namespace

double unlikeness(std::span<const SurveyPoint> points, Likeness likeness, PixelVector center, double radius,
                  const std::vector<PixelVector>& shifts) {
  const NormalEquations system = Registration(points, {center, radius, 2, likeness}).equations(shifts);
  return system.misfit() / system.light;
}

std::optional<ShiftEstimate> register_frames(std::span<const SurveyPoint> points, Likeness likeness, PixelVector center,
                                             double radius, const std::vector<PixelVector>& start,
                                             const std::vector<bool>& held) {
  if (likeness == Likeness::kRedundant && points.front().estimator.redundancies.empty()) return std::nullopt;
  ShiftEstimate estimate{start, std::vector<double>(start.size())};
  std::vector<PixelVector> coarser;
  double unlike_share = 0;
  // Coarse to fine, so that shifts of many pixels are caught.
  for (const double smoothing : {6.0, 3.0, 1.5}) {
    coarser = estimate.shifts;
    const Registration registration(points, {center, radius, smoothing, likeness});
    for (int pass = 0; pass < 12; ++pass) {
      if (registration.step(estimate, start, held) < 0.01 * smoothing) break;
    }
    const NormalEquations before = registration.equations(start);
    const NormalEquations after = registration.equations(estimate.shifts);
    estimate.remaining_misfit = after.misfit() / after.samples / (before.misfit() / before.samples);
    unlike_share = after.misfit() / after.light;
  }
  // Frames that leave more of their squared light than this unexplained do not have the likeness at all.
  constexpr double kLargestUnlikeShare = 0.02;
  if (!(unlike_share < kLargestUnlikeShare)) return std::nullopt;
  // On real frames, fringes and uneven optics outweigh the noise. They show in how two scales disagree.
  double disagreement = 0;
  for (std::size_t s = 0; s < start.size(); ++s)
    disagreement += square(estimate.shifts[s].x - coarser[s].x) + square(estimate.shifts[s].y - coarser[s].y);
  for (double& error : estimate.errors)
    error = std::sqrt(square(error) + disagreement / static_cast<double>(start.size()));
  return estimate;
}

}  // namespace twistbench
