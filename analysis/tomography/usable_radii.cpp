#include "analysis/tomography/usable_radii.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/quantile.hpp"

namespace twistbench {
namespace {

constexpr int kRings = 32;

// Each frame's share of the light along the middle of each slice, at one radius.
std::vector<double> ring_signature(std::span<const SurveyPoint> points, std::span<const PixelVector> shifts,
                                   const Geometry& geometry, double radius, double width) {
  std::vector<double> signature;
  for (const SurveyPoint& point : points) {
    for (int slice = 0; slice < geometry.slices; ++slice) {
      std::vector<double> sums(point.light.size());
      double total = 0;
      for (int i = 0; i < 15; ++i) {
        const int radial = i % 3 - 1;
        const int around = i / 3 - 2;
        const double r = radius + width * radial / 3;
        const double angle =
            geometry.mirrored(geometry.rotation + (slice + 0.5 + 0.1 * around) * 2 * kPi / geometry.slices);
        for (std::size_t f = 0; f < sums.size(); ++f) {
          const PixelVector shift = shifts[point.settings[f]];
          const double value = sample(point.light[f], geometry.center.x + shift.x + r * std::cos(angle),
                                      geometry.center.y + shift.y - r * std::sin(angle));
          sums[f] += value;
          total += value * point.estimator.weights[0][f];
        }
      }
      for (const double sum : sums) signature.push_back(sum / total);
    }
  }
  return signature;
}

double median(std::vector<double> values) {
  return quantile(std::move(values), 0.5, std::numeric_limits<double>::quiet_NaN());
}

}  // namespace

double lit_radius(const Image<float>& intensity, const BeamOutline& beam, PixelVector center) {
  const double to_frame =
      std::min({center.x, center.y, intensity.width - 1 - center.x, intensity.height - 1 - center.y});
  const double to_far_edge = std::hypot(center.x - beam.centroid.x, center.y - beam.centroid.y) + beam.radius;
  for (int radius = static_cast<int>(std::min(to_frame, to_far_edge)); radius > 1; --radius) {
    std::vector<double> around(72);
    for (std::size_t i = 0; i < around.size(); ++i) {
      const double angle = 2 * kPi * i / around.size();
      around[i] = sample(intensity, center.x + radius * std::cos(angle), center.y + radius * std::sin(angle));
    }
    if (median(around) > beam.edge_level) return radius;
  }
  return std::min(std::max(to_frame, 1.0), beam.radius);
}

void trim_to_pattern(std::span<const SurveyPoint> points, std::span<const PixelVector> shifts, Geometry& geometry) {
  const double inner = geometry.inner_radius;
  const double width = (geometry.outer_radius - inner) / kRings;
  std::vector<std::vector<double>> signatures(kRings);
  for (int ring = 0; ring < kRings; ++ring)
    signatures[ring] = ring_signature(points, shifts, geometry, inner + (ring + 0.5) * width, width);
  std::vector<std::vector<double>> departures(kRings);
  for (std::size_t i = 0; i < signatures[0].size(); ++i) {
    std::vector<double> middle;
    for (int ring = kRings / 8; ring < kRings / 2; ++ring) middle.push_back(signatures[ring][i]);
    const double usual = median(middle);
    for (int ring = 0; ring < kRings; ++ring) departures[ring].push_back(std::abs(signatures[ring][i] - usual));
  }
  std::vector<double> typical(kRings);
  std::ranges::transform(departures, typical.begin(), median);
  // Noise and an uneven thickness grow slowly outwards, and stay under this share of the light plus so many times what
  // the middle rings show.
  constexpr double kUnevenShare = 0.04;
  constexpr double kGrowth = 6;
  const double limit = kUnevenShare + kGrowth * median({typical.begin() + kRings / 8, typical.begin() + kRings / 2});
  int first = kRings / 4;
  int last = first;
  while (first > 0 && !(typical[first - 1] > limit)) --first;
  while (last + 1 < kRings && !(typical[last + 1] > limit)) ++last;
  if (first > 0) geometry.inner_radius = inner + (first + 1) * width;
  if (last + 1 < kRings && last > first + 1) geometry.outer_radius = inner + last * width;
}

}  // namespace twistbench
