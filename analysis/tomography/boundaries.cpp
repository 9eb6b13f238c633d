#include "analysis/tomography/boundaries.hpp"

#include <ceres/loss_function.h>
#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

constexpr int kCrossingRings = 12;
constexpr double kFillSmoothing = 0.5;  // just enough to fill single masked pixels

// A short stretch of one boundary in one setting's frames.
struct Crossing {
  int setting = 0;
  PixelVector along;  // the unit vector outwards
  double radius = 0;
  double length = 0;
  int half_width = 0;
  // Summed over the points: weight × the boundary's offset across, weight × its blur, and the weight.
  double weighted_offset = 0;
  double weighted_blur = 0;
  double weight = 0;

  PixelVector across() const { return {along.y, -along.x}; }  // counter-clockwise as displayed
};

std::vector<Crossing> lay_out_crossings(const Spokes& spokes, int slices, double outer_radius, int widest) {
  std::vector<Crossing> crossings;
  for (int setting = 0; setting < std::ssize(spokes.centers); ++setting) {
    for (int spoke = 0; spoke < slices; ++spoke) {
      const double angle = spokes.angle + 2 * kPi * spoke / slices;
      for (int ring = 1; ring < kCrossingRings; ++ring) {
        const double length = outer_radius / kCrossingRings;
        const int half_width = static_cast<int>(std::min<double>(widest, ring * length * std::min(3.8 / slices, 0.7)));
        if (half_width >= 3)
          crossings.push_back(
              {setting, {std::cos(angle), -std::sin(angle)}, (ring + 0.5) * length, length, half_width});
      }
    }
  }
  return crossings;
}

// The offset follows from the area under the step, which a symmetric blur does not change.
void measure(Crossing& crossing, const Image<float>& light, PixelVector center, const Image<float>& envelope,
             PixelVector common_center) {
  const int steps = std::clamp(static_cast<int>(crossing.length), 1, 8);
  const int level_samples = std::max(1, crossing.half_width / 3);
  std::array<double, 2> levels{};
  std::array<double, 2> squares{};
  double area = 0;
  double rise = 0;
  double brightness = 0;
  for (int step = 0; step < steps; ++step) {
    const double radius = crossing.radius + crossing.length * ((step + 0.5) / steps - 0.5);
    for (int i = 0; i < 2 * crossing.half_width; ++i) {
      const double offset = i + 0.5 - crossing.half_width;
      const double x = radius * crossing.along.x + offset * crossing.across().x;
      const double y = radius * crossing.along.y + offset * crossing.across().y;
      const double beam = sample(envelope, common_center.x + x, common_center.y + y);
      const double share = sample(light, center.x + x, center.y + y) / beam;
      if (std::abs(offset) > crossing.half_width - level_samples) {
        levels[offset > 0] += share / (steps * level_samples);
        squares[offset > 0] += square(share) / (steps * level_samples);
      } else {
        area += share / steps;
        rise += (offset > 0 ? share : -share) / steps;
      }
      brightness += beam;
    }
  }
  const double height = levels[1] - levels[0];
  const double height_variance =
      (squares[0] - square(levels[0]) + squares[1] - square(levels[1])) / std::max(steps * level_samples - 1, 1);
  // A step must be a hundredth of the light, and five times its own noise.
  constexpr double kLeastStep = 0.01;
  constexpr double kLeastSignificance = 5;
  if (!(brightness > 0 && std::abs(height) > kLeastStep &&
        square(height) > square(kLeastSignificance) * height_variance))
    return;
  const double inner_width = crossing.half_width - level_samples;
  const double offset = ((levels[0] + levels[1]) * inner_width - area) / height;
  if (!(std::abs(offset) <= crossing.half_width)) return;
  const double weight = square(height) * brightness / std::pow(crossing.half_width, 2);
  crossing.weighted_offset += weight * offset;
  // A blur takes √(2/π) of its width from a sharp step's rise.
  crossing.weighted_blur += weight * (inner_width - rise / height) * std::sqrt(kPi / 2);
  crossing.weight += weight;
}

// From the widest windows, which alone hold the whole step.
double blur_of(const std::vector<Crossing>& crossings) {
  const int widest = std::ranges::max(crossings, {}, &Crossing::half_width).half_width;
  double sum = 0;
  double weight = 0;
  for (const Crossing& crossing : crossings) {
    if (4 * crossing.half_width < 3 * widest) continue;
    sum += crossing.weighted_blur;
    weight += crossing.weight;
  }
  return sum / weight;
}

// Moves the spokes by a robust least-squares step, and returns the largest move in pixels. A crossing at radius r lies
// n · Δc + r Δangle across its spoke, where n is the unit vector across and Δc the move of its setting's centre.
double adjust(Spokes& spokes, const std::vector<Crossing>& crossings, double outer_radius) {
  // A centre that no crossing holds stays put, as if it were known to this many pixels.
  constexpr double kPriorWidth = 10;
  // A crossing that misses by more than so many standard deviations, as on a speck of dust, counts less.
  constexpr double kOutlier = 2;
  const auto size = static_cast<Eigen::Index>(2 * spokes.centers.size() + 1);
  const auto count = static_cast<Eigen::Index>(crossings.size());
  Eigen::MatrixXd design = Eigen::MatrixXd::Zero(count, size);
  Eigen::VectorXd offsets(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const Crossing& crossing = crossings[i];
    const double root = std::sqrt(crossing.weight);
    design(i, 2 * crossing.setting) = root * crossing.across().x;
    design(i, 2 * crossing.setting + 1) = root * crossing.across().y;
    design(i, size - 1) = root * crossing.radius / outer_radius;
    offsets(i) = crossing.weighted_offset / root;
  }
  Eigen::VectorXd change = Eigen::VectorXd::Zero(size);
  Eigen::MatrixXd covariance;
  for (int pass = 0; pass < 4; ++pass) {
    const Eigen::ArrayXd residuals = (offsets - design * change).array().abs();
    // A standard deviation is 1.25 times the mean absolute one.
    const double scale = 1.25 * residuals.mean() + 1e-6 * design.cwiseAbs().maxCoeff();
    const ceres::HuberLoss loss(kOutlier * scale);
    const Eigen::VectorXd weights = residuals.unaryExpr([&](double residual) {
      std::array<double, 3> derivatives{};
      loss.Evaluate(square(residual), derivatives.data());
      return derivatives[1] / square(scale);
    });
    Eigen::MatrixXd curvature = design.transpose() * weights.asDiagonal() * design;
    curvature.diagonal().array() += 1 / square(kPriorWidth);
    covariance = curvature.ldlt().solve(Eigen::MatrixXd::Identity(size, size));
    change = covariance * (design.transpose() * weights.cwiseProduct(offsets));
  }
  spokes.center_errors.clear();
  for (Eigen::Index i = 0; i + 1 < size; i += 2) {
    PixelVector& center = spokes.centers[i / 2];
    center = {center.x + change(i), center.y + change(i + 1)};
    spokes.center_errors.push_back(std::sqrt((covariance(i, i) + covariance(i + 1, i + 1)) / 2));
  }
  spokes.angle += change(size - 1) / outer_radius;
  spokes.angle_error = std::sqrt(covariance(size - 1, size - 1)) / outer_radius;
  return change.cwiseAbs().maxCoeff();
}

}  // namespace

std::optional<Spokes> fit_spokes(std::span<const SurveyPoint> points, Spokes start, int slices, double outer_radius,
                                 Envelope envelope) {
  Spokes spokes = std::move(start);
  std::vector<std::vector<Image<float>>> light(points.size());
  parallel_for(points.size(), [&](std::size_t p) {
    for (const Image<float>& image : points[p].light) light[p].push_back(smoothed(image, kFillSmoothing));
  });
  // Wide windows catch a boundary; narrow ones then place it with less noise.
  constexpr int kWide = 14;
  constexpr int kNarrow = 6;
  // Wider than a boundary and narrower than a beam.
  constexpr double kEnvelopeSmoothing = 5;
  // Two coordinates need twice as many crossings before an outlier can show.
  constexpr std::size_t kCrossingsOfASetting = 4;
  for (const int widest : {kWide, kNarrow}) {
    const PixelVector common = mean_of(spokes.centers);
    std::vector<PixelVector> shifts;
    shifts.reserve(spokes.centers.size());
    for (const PixelVector& center : spokes.centers) shifts.push_back({center.x - common.x, center.y - common.y});
    std::vector<Image<float>> envelopes(points.size());
    parallel_for(points.size(), [&](std::size_t p) {
      envelopes[p] =
          smoothed(points[p].intensity(shifts), envelope == Envelope::kSharp ? kFillSmoothing : kEnvelopeSmoothing);
    });

    for (int pass = 0; pass < 8; ++pass) {
      std::vector<Crossing> crossings = lay_out_crossings(spokes, slices, outer_radius, widest);
      parallel_for(crossings.size(), [&](std::size_t c) {
        for (std::size_t p = 0; p < points.size(); ++p) {
          const auto frame = std::ranges::find(points[p].settings, crossings[c].setting) - points[p].settings.begin();
          if (frame < std::ssize(light[p]))
            measure(crossings[c], light[p][frame], spokes.centers[crossings[c].setting], envelopes[p], common);
        }
      });
      std::erase_if(crossings, [](const Crossing& crossing) { return crossing.weight == 0; });
      if (crossings.size() < kCrossingsOfASetting * spokes.centers.size()) return std::nullopt;
      if (widest == kWide) spokes.blur = blur_of(crossings);
      if (adjust(spokes, crossings, outer_radius) < 0.002 * widest) break;
    }
  }
  return spokes;
}

}  // namespace twistbench
