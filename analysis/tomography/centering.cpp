// The frame is taken as a Gaussian beam times a pattern that depends on the azimuth about the plate's centre c alone.
// The gradient of its logarithm at p is then a p + b from the beam, whose centre is -b/a, and a part at right angles to
// p - c from the pattern. Each centre is a linear fit once the other is known.
#include "analysis/tomography/centering.hpp"

#include <Eigen/Dense>
#include <array>
#include <map>

#include "analysis/quantile.hpp"
#include "analysis/tomography/survey.hpp"

namespace twistbench {
namespace {

using Eigen::Vector2d;
using Eigen::Vector3d;

// Nearer the plate's centre than this, the slices run together.
constexpr double kUnresolved = 8;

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

// At a distance r from the plate's centre, a pattern f(azimuth) has the slope f'/r along the circle, and none along
// the radius. This fits f' by least squares in each narrow sector.
class AzimuthalPattern {
 public:
  AzimuthalPattern(const std::vector<Slope>& slopes, const Vector3d& beam, const Vector2d& center) {
    for (const Slope& slope : slopes) {
      const Vector2d arm = slope.place - center;
      if (arm.norm() < kUnresolved) continue;
      const Vector2d gradient = slope.beyond(beam);
      const double weight = square(slope.light) / arm.norm();
      Sector& sector = sectors_[sector_of(arm)];
      sector.sum += weight * gradient.dot(Vector2d(-arm.y(), arm.x()));
      sector.weight += weight;
      all_squares_ += weight * arm.squaredNorm() * gradient.squaredNorm();
    }
  }

  double slope_along_circle(const Vector2d& arm) const {
    const Sector& sector = sectors_[sector_of(arm)];
    return sector.sum / sector.weight / arm.norm();
  }

  // Of the squares of all slopes.
  double explained_share() const {
    double squares = 0;
    for (const Sector& sector : sectors_) squares += sector.weight > 0 ? square(sector.sum) / sector.weight : 0;
    return squares / all_squares_;
  }

 private:
  static constexpr int kSectors = 120;
  struct Sector {
    double sum = 0;
    double weight = 0;
  };

  static int sector_of(const Vector2d& arm) {
    return static_cast<int>((std::atan2(arm.y(), arm.x()) / (2 * kPi) + 1) * kSectors) % kSectors;
  }

  std::array<Sector, kSectors> sectors_{};
  double all_squares_ = 0;
};

// One Gauss-Newton step for the beam and the plate's centre together. Seen from a centre that is off by d, the pattern
// has the slope (f'/r) (t·d)/r along the radius, where t points along the circle. With f' from whole sectors, noise and
// dust do not pull the centre towards the middle of the light, as they do in `fit_spokes_center`.
//
// Returns the step's length plus its standard error, which is the sandwich of Liang and Zeger, Biometrika 73, 13
// (1986).
double refine_centers(const std::vector<Slope>& slopes, const AzimuthalPattern& pattern, double step, Vector3d& beam,
                      Vector2d& plate) {
  using Vector5d = Eigen::Matrix<double, 5, 1>;
  using Matrix5d = Eigen::Matrix<double, 5, 5>;
  // Slopes within a tile of this side share their errors, and those of different tiles hardly do.
  constexpr int kTile = 16;
  // On a boundary, this share of its slope may point along the radius without being an outlier.
  constexpr double kLeeway = 0.3;
  Matrix5d products = Matrix5d::Zero();
  std::map<std::pair<int, int>, Vector5d> sums_of_tiles;
  for (const Slope& slope : slopes) {
    const Vector2d arm = slope.place - plate;
    if (arm.norm() < kUnresolved) continue;
    const Vector2d outwards = arm.normalized();
    const double along_circle = pattern.slope_along_circle(arm);
    const Vector2d of_center = Vector2d(-outwards.y(), outwards.x()) * along_circle / arm.norm();
    const Vector5d terms(slope.place.dot(outwards), outwards.x(), outwards.y(), of_center.x(), of_center.y());
    const double residual = slope.beyond(beam).dot(outwards);
    const double weight = slope.light / (1 + square(residual) / (square(step) + square(kLeeway * along_circle)));
    products += weight * terms * terms.transpose();
    const std::pair tile(static_cast<int>(slope.place.x()) / kTile, static_cast<int>(slope.place.y()) / kTile);
    sums_of_tiles.try_emplace(tile, Vector5d::Zero()).first->second += weight * residual * terms;
  }
  const Matrix5d inverse = products.inverse();
  Vector5d change = Vector5d::Zero();
  double variance = 0;
  for (const auto& [tile, sums] : sums_of_tiles) {
    const Vector5d part = inverse * sums;
    change += part;
    variance += part.tail<2>().squaredNorm();
  }
  beam += change.head<3>();
  plate += change.tail<2>();
  return change.tail<2>().norm() + std::sqrt(variance);
}

// Returns whether the frame really shows the plate's centre. If it does, through noise or dust, both get better.
bool confirm_centers(const std::vector<Slope>& slopes, double step, Vector3d& beam, Vector2d& plate) {
  constexpr int kSteps = 2;
  // On simulated benches with dust and fringes, these two leave 99 of 100 centres within a pixel.
  constexpr double kLeastShare = 0.4;
  constexpr double kLargestDoubt = 0.6;
  // On so clean a frame, the sharp boundaries have placed the centre better than whole sectors can.
  constexpr double kCleanShare = 0.7;
  Vector3d refined_beam = beam;
  Vector2d refined_plate = plate;
  double share = 0;
  double doubt = 0;
  for (int i = 0; i < kSteps && refined_plate.allFinite(); ++i) {
    const AzimuthalPattern pattern(slopes, refined_beam, refined_plate);
    share = pattern.explained_share();
    doubt = refine_centers(slopes, pattern, step, refined_beam, refined_plate);
  }
  if (!(share > kLeastShare && doubt < kLargestDoubt)) return false;
  if (share < kCleanShare || (refined_plate - plate).norm() > kLargestDoubt) {
    beam = refined_beam;
    plate = refined_plate;
  }
  return true;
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
  double step = 0;
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < rests.size(); ++i) rests[i] = slopes[8 * i].beyond(beam).norm();
    step = 3 * quantile(rests, 0.25, 0) + 1e-9;
    beam = fit_beam(slopes, plate, beam, step);
    if (has_spokes && round > 0) plate = fit_spokes_center(slopes, beam, plate, step);
  }
  if (plate && !confirm_centers(slopes, step, beam, *plate)) plate.reset();
  const auto if_near = [&](const Vector2d& place) {
    const bool is_near = std::abs(place.x() - counts.width / 2.0) < counts.width &&
                         std::abs(place.y() - counts.height / 2.0) < counts.height;
    return is_near ? std::optional(PixelVector{place.x(), place.y()}) : std::nullopt;
  };
  return {plate ? if_near(*plate) : std::nullopt, beam[0] < 0 ? if_near(-beam.tail<2>() / beam[0]) : std::nullopt};
}

}  // namespace twistbench
