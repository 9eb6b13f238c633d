#include "analysis/tomography/spot.hpp"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "analysis/quantile.hpp"
#include "analysis/tomography/registration.hpp"

namespace twistbench {

std::optional<Spot> find_spot(const Image<float>& light) {
  constexpr double kSigma = 1.5;
  // In the smoothed picture's noise, and then as shares of the peak.
  constexpr double kFaintestPeak = 8;
  constexpr double kFaintestEdge = 4;
  constexpr double kEdgeShare = 0.05;
  constexpr double kFullShare = 0.2;
  Image<float> smooth = smoothed(light, kSigma);
  std::vector<float> roughness;
  for (std::size_t i = 0; i < light.pixels.size(); i += 3)
    roughness.push_back(std::abs(light.pixels[i] - smooth.pixels[i]));
  const double noise = 1.48 * quantile(roughness, 0.5, 0) / (2 * std::sqrt(kPi) * kSigma);
  const double floor = quantile(smooth.pixels, 0.1, 0) + noise;
  const double peak = quantile(smooth.pixels, 1, 0) - floor;
  if (!(peak > kFaintestPeak * noise) || floor > peak / kEdgeShare) return std::nullopt;
  const double edge = std::max(kEdgeShare * peak, kFaintestEdge * noise);
  for (float& value : smooth.pixels)
    value = static_cast<float>(std::fmin(std::fmax(value - floor - edge, 0), kFullShare * peak));

  // A ghost or a speck is far smaller than the beam, whose own lobes are alike.
  const cv::Mat weights(smooth.height, smooth.width, CV_32F, smooth.pixels.data());
  cv::Mat labels;
  std::vector<double> sums(cv::connectedComponents(weights > 0, labels));
  for (std::size_t i = 0; i < smooth.pixels.size(); ++i) sums[labels.ptr<int>()[i]] += smooth.pixels[i];
  const double largest = std::ranges::max(sums);
  for (std::size_t i = 0; i < smooth.pixels.size(); ++i)
    smooth.pixels[i] *= sums[labels.ptr<int>()[i]] > largest / 4 ? 1 : 0;
  const cv::Moments moments = cv::moments(weights);
  if (!(moments.m00 > 0)) return std::nullopt;
  return Spot{{moments.m10 / moments.m00, moments.m01 / moments.m00}, std::sqrt(cv::countNonZero(weights) / kPi)};
}

CoarseAlignment align_coarsely(const SurveyPoint& point, const std::vector<std::optional<Spot>>& spots,
                               bool is_patterned) {
  // In radii of the spot: what the fine registration reaches, what is worth a warning, and what no pattern explains.
  constexpr double kNear = 0.08;
  constexpr double kFar = 0.5;
  constexpr double kApart = 0.9;
  // Of `unlikeness`: frames that agree, and those that have no such likeness at all.
  constexpr double kAligned = 3e-4;
  constexpr double kUnlike = 0.02;
  CoarseAlignment result;
  double radius = 0;
  for (const std::optional<Spot>& spot : spots) {
    if (spot) result.centers.push_back(spot->center);
    if (spot) radius = std::max(radius, spot->radius);
  }
  if (result.centers.size() < 2) return {};
  const PixelVector middle = mean_of(result.centers);
  std::vector<PixelVector> shifts;
  double furthest = 0;
  for (const std::optional<Spot>& spot : spots) {
    shifts.push_back(spot ? PixelVector{spot->center.x - middle.x, spot->center.y - middle.y} : PixelVector{});
    furthest = std::max(furthest, std::hypot(shifts.back().x, shifts.back().y) / radius);
  }
  if (furthest < kNear) return {};

  const std::vector<PixelVector> none(shifts.size());
  const auto unlike = [&](Likeness likeness, const std::vector<PixelVector>& tried) {
    return unlikeness({&point, 1}, likeness, middle, (1.3 + furthest) * radius, tried);
  };
  if (!is_patterned || furthest > kApart) {
    const double moved = unlike(Likeness::kProportional, shifts);
    if (moved < kUnlike && moved < unlike(Likeness::kProportional, none) / 2) return {shifts, result.centers};
  }
  if (point.estimator.redundancies.empty())
    return {furthest > kApart ? shifts : std::vector<PixelVector>{}, result.centers, furthest > kApart};
  const double unmoved = unlike(Likeness::kRedundant, none);
  if (unmoved < kAligned && furthest < kApart) return {};
  double best = unmoved / 4;
  for (const std::vector<PixelVector>& start : {shifts, none}) {
    const auto refined = register_frames({&point, 1}, Likeness::kRedundant, middle, 1.3 * radius, start,
                                         std::vector<bool>(shifts.size()));
    const double moved = refined ? unlike(Likeness::kRedundant, refined->shifts) : kUnlike;
    if (!(moved < std::min(best, kUnlike))) continue;
    best = moved;
    result.shifts = refined->shifts;
  }
  result.is_doubtful = result.shifts.empty() && furthest > (unmoved > kUnlike ? kFar : kApart);
  return result;
}

}  // namespace twistbench
