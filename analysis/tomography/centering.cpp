// The frame is taken as a Gaussian beam times a pattern that depends on the azimuth about the plate's centre c alone.
// The gradient of its logarithm at p is then a p + b from the beam, whose centre is -b/a, and a part at right angles to
// p - c from the pattern. Each centre is a linear fit once the other is known.
#include "analysis/tomography/centering.hpp"

#include <Eigen/Dense>

#include "analysis/quantile.hpp"
#include "analysis/tomography/survey.hpp"

namespace twistbench {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;

struct Slope {
  Vector2d place;
  Vector2d gradient;  // of the logarithm
  double light = 0;

  Vector2d beyond(const Vector3d& beam) const { return gradient - beam[0] * place - beam.tail<2>(); }
};

std::vector<Slope> slopes_of(const Image<float>& counts) {
  constexpr double kSigma = 1.5;
  constexpr int kBorder = 5;
  constexpr double kDimmest = 0.08;
  const Image<float> smooth = smoothed(counts, kSigma);
  const float floor = quantile(smooth.pixels, 0.002, 0);
  const float peak = quantile(smooth.pixels, 0.999, 0) - floor;
  std::vector<Slope> slopes;
  // A few counts are noise.
  for (int y = kBorder; peak > 8 && y + kBorder < smooth.height; ++y) {
    for (int x = kBorder; x + kBorder < smooth.width; ++x) {
      const double light = smooth.at(x, y) - floor;
      const auto across = [&](int dx, int dy) {
        return (8 * (smooth.at(x + dx, y + dy) - smooth.at(x - dx, y - dy)) - smooth.at(x + 2 * dx, y + 2 * dy) +
                smooth.at(x - 2 * dx, y - 2 * dy)) /
               12 / light;
      };
      const Slope slope{{x, y}, {across(1, 0), across(0, 1)}, light};
      if (light > kDimmest * peak && slope.gradient.allFinite()) slopes.push_back(slope);
    }
  }
  return slopes;
}

// With the plate's centre, only the slopes along its radii count. Steps count for little, since they are no beam's.
Vector3d fit_beam(const std::vector<Slope>& slopes, const std::optional<Vector2d>& plate, const Vector3d& last,
                  double step) {
  Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
  Vector3d sums = Vector3d::Zero();
  for (const Slope& slope : slopes) {
    const double weight = slope.light / square(1 + slope.beyond(last).squaredNorm() / square(step));
    const auto add = [&](const Vector2d& direction) {
      const Vector3d terms(slope.place.dot(direction), direction.x(), direction.y());
      products += weight * terms * terms.transpose();
      sums += weight * slope.gradient.dot(direction) * terms;
    };
    add(plate ? Vector2d((slope.place - *plate).normalized()) : Vector2d::UnitX());
    if (!plate) add(Vector2d::UnitY());
  }
  return products.ldlt().solve(sums);
}

// The point that the lines along all steps pass closest to.
std::optional<Vector2d> fit_spokes_center(const std::vector<Slope>& slopes, const Vector3d& beam,
                                          const std::optional<Vector2d>& last, double step) {
  constexpr double kUnresolved = 8;
  constexpr double kLineWidth = 4;
  Eigen::Matrix2d products = Eigen::Matrix2d::Zero();
  Vector2d sums = Vector2d::Zero();
  double all = 0;
  for (const Slope& slope : slopes) {
    const Vector2d gradient = slope.beyond(beam);
    if (gradient.norm() < step || (last && (slope.place - *last).norm() < kUnresolved)) continue;
    const double miss = last ? gradient.normalized().dot(slope.place - *last) : 0;
    const Eigen::Matrix2d term = square(slope.light) * gradient * gradient.transpose();
    all += term.trace();
    products += term / (1 + square(miss / kLineWidth));
    sums += term * slope.place / (1 + square(miss / kLineWidth));
  }
  // Parallel lines meet nowhere, and the edges of dust or of noise in no one place.
  if (!(products.determinant() > 0.01 * square(products.trace()) && products.trace() > 0.3 * all)) return std::nullopt;
  return products.inverse() * sums;
}

}  // namespace

Centers find_centers(const Image<float>& counts, bool has_spokes) {
  constexpr int kRounds = 6;
  constexpr std::size_t kFewestSlopes = 50;
  const std::vector<Slope> slopes = slopes_of(counts);
  if (slopes.size() < kFewestSlopes) return {};
  Vector3d beam = Vector3d::Zero();
  std::optional<Vector2d> plate;
  std::vector<double> rests(slopes.size() / 8);
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < rests.size(); ++i) rests[i] = slopes[8 * i].beyond(beam).norm();
    const double step = 3 * quantile(rests, 0.25, 0) + 1e-9;
    beam = fit_beam(slopes, plate, beam, step);
    if (has_spokes && round > 0) plate = fit_spokes_center(slopes, beam, plate, step);
  }
  const auto if_near = [&](const Vector2d& place) {
    const bool is_near = std::abs(place.x() - counts.width / 2.0) < counts.width &&
                         std::abs(place.y() - counts.height / 2.0) < counts.height;
    return is_near ? std::optional(PixelVector{place.x(), place.y()}) : std::nullopt;
  };
  return {plate ? if_near(*plate) : std::nullopt, beam[0] < 0 ? if_near(-beam.tail<2>() / beam[0]) : std::nullopt};
}

}  // namespace twistbench
