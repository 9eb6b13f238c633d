#include "analysis/tomography/beam.hpp"

#include <algorithm>
#include <cmath>
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>

#include "analysis/quantile.hpp"
#include "analysis/tomography/survey.hpp"

namespace twistbench {
namespace {

// Levels are in standard deviations of the smoothed picture's noise. Noise alone reaches about 4.
constexpr double kFaintestBeam = 12;
constexpr double kFaintestOutline = 6;
// Each contour that is tried lies at this share of the last.
constexpr double kContourStep = 0.75;
// Fewer pixels are a speck.
constexpr int kSmallestBeam = 30;
// Another patch is a rival if it has this share of the beam's level and of its score.
constexpr double kRivalShare = 0.3;

struct Patch {
  double score = 0;
  double level = 0;
  cv::Mat mask;
};

// Area × √level peaks at a Gaussian's 1/e² contour, and favours breadth over brightness.
// Light that the analyser does not change, such as a reference spot's, counts for little.
Patch broadest_patch(const cv::Mat& light, const Image<float>& polarized, double lowest, double highest) {
  Patch best;
  for (int step = 1; step < 40 && highest * std::pow(kContourStep, step) > lowest; ++step) {
    const double level = highest * std::pow(kContourStep, step);
    cv::Mat labels;
    cv::Mat statistics;
    cv::Mat centroids;
    const int count = cv::connectedComponentsWithStats(light > level, labels, statistics, centroids);
    std::vector<double> sums(count);
    std::vector<double> polarized_sums(count);
    for (std::size_t i = 0; i < light.total(); ++i) {
      sums[labels.ptr<int>()[i]] += light.ptr<float>()[i];
      polarized_sums[labels.ptr<int>()[i]] += std::fmax(polarized.pixels[i], 0.0F);
    }
    for (int label = 1; label < count; ++label) {
      const int area = statistics.at<int>(label, cv::CC_STAT_AREA);
      const double score = area * std::sqrt(level) * std::clamp(polarized_sums[label] / sums[label], 0.01, 0.5);
      // A faint halo around much brighter things is no beam. A Gaussian's edge is at 0.31 of its mean.
      if (score > best.score && level > 0.2 * sums[label] / area) best = {score, level, labels == label};
    }
  }
  return best;
}

}  // namespace

std::optional<BeamOutline> find_beam(const Image<float>& intensity, const Image<float>& polarized, bool dark_known) {
  constexpr double kSmoothing = 1.5;
  Image<float> light = smoothed(intensity, kSmoothing);
  std::vector<float> roughness(light.pixels.size());
  std::ranges::transform(intensity.pixels, light.pixels, roughness.begin(),
                         [](float raw, float smooth) { return std::abs(raw - smooth); });
  // 1.48 turns a median deviation into a standard one, and smoothing divides that by 2 √π σ.
  const double noise = 1.48 * quantile(roughness, 0.5, 0) / (2 * std::sqrt(kPi) * kSmoothing);
  const double darkest = quantile(light.pixels, 0.05, 0);
  const double brightest = quantile(light.pixels, 1, 0);
  // Light that fills the frame evenly is a beam only if it is known to be light.
  const bool fills_frame = dark_known && darkest > 0.2 * brightest;
  BeamOutline beam;
  beam.floor = fills_frame ? 0 : darkest;
  if (!(brightest - beam.floor > kFaintestBeam * noise) || brightest <= beam.floor) return std::nullopt;

  for (float& value : light.pixels) value = std::isnan(value) ? 0 : value - static_cast<float>(beam.floor);
  cv::Mat view(light.height, light.width, CV_32F, light.pixels.data());
  const Patch patch = broadest_patch(view, polarized, kFaintestOutline * noise, brightest - beam.floor);
  if (patch.score == 0 || cv::countNonZero(patch.mask) < kSmallestBeam) return std::nullopt;
  cv::Mat inside;
  view.copyTo(inside, patch.mask);
  const cv::Moments moments = cv::moments(inside);
  beam.centroid = {moments.m10 / moments.m00, moments.m01 / moments.m00};
  std::vector<cv::Point> pixels;
  cv::findNonZero(patch.mask, pixels);
  std::vector<float> distances(pixels.size());
  std::ranges::transform(pixels, distances.begin(), [&](cv::Point pixel) {
    return std::hypot(pixel.x - beam.centroid.x, pixel.y - beam.centroid.y);
  });
  // Nine tenths of a disc lie within √0.9 of its radius, and stray pixels do not move that.
  beam.radius = quantile(distances, 0.9, 0) / std::sqrt(0.9);
  beam.edge_level = beam.floor + patch.level;
  cv::circle(view, cv::Point2d(beam.centroid.x, beam.centroid.y), static_cast<int>(1.5 * beam.radius), 0, cv::FILLED);
  const Patch other = broadest_patch(view, polarized, std::max(kFaintestOutline * noise, kRivalShare * patch.level),
                                     brightest - beam.floor);
  beam.has_rival = other.score > kRivalShare * patch.score;
  return beam;
}

}  // namespace twistbench
