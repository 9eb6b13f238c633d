#include "analysis/tomography/pattern_center.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

Image<std::complex<double>> directed_change(const SurveyPoint& point, std::span<const PixelVector> shifts,
                                            const BeamOutline& beam, double smoothing) {
  const Image<float> intensity = smoothed(point.intensity(shifts), smoothing);
  Image<std::complex<double>> change(intensity.width, intensity.height);
  for (std::size_t f = 0; f < point.light.size(); ++f) {
    Image<float> share = smoothed(shifted(point.light[f], shifts[point.settings[f]]), smoothing);
    for (std::size_t i = 0; i < share.pixels.size(); ++i) {
      share.pixels[i] = (share.pixels[i] - beam.floor / 2) / (intensity.pixels[i] - beam.floor);
    }
    for (int y = 1; y + 1 < share.height; ++y) {
      for (int x = 1; x + 1 < share.width; ++x) {
        const std::complex<double> gradient(share.at(x + 1, y) - share.at(x - 1, y),
                                            share.at(x, y + 1) - share.at(x, y - 1));
        const double brightness = (intensity.at(x, y) - beam.floor) / (beam.edge_level - beam.floor);
        // In units of the beam's edge: dimmer pixels are mostly noise, and the brightest must not outvote the rest.
        constexpr double kDimmest = 0.7;
        constexpr double kHeaviest = 3;
        if (brightness > kDimmest && std::isfinite(std::norm(gradient)))
          change.at(x, y) += std::min(brightness, kHeaviest) * gradient * gradient;
      }
    }
  }
  return change;
}

Image<std::complex<double>> summed_change(std::span<const SurveyPoint> points, std::span<const PixelVector> shifts,
                                          const BeamOutline& beam, double smoothing) {
  std::vector<Image<std::complex<double>>> changes(points.size());
  parallel_for(points.size(), [&](std::size_t p) { changes[p] = directed_change(points[p], shifts, beam, smoothing); });
  for (std::size_t p = 1; p < points.size(); ++p)
    std::ranges::transform(changes[0].pixels, changes[p].pixels, changes[0].pixels.begin(), std::plus());
  return std::move(changes[0]);
}

std::vector<Grain> collect_grains(const Image<std::complex<double>>& change, const BeamOutline& beam, int cell) {
  std::vector<Grain> grains;
  for (int y = 0; y + cell <= change.height; y += cell) {
    for (int x = 0; x + cell <= change.width; x += cell) {
      Grain grain{{x + (cell - 1) / 2.0, y + (cell - 1) / 2.0}, 0};
      if (std::hypot(grain.place.x - beam.centroid.x, grain.place.y - beam.centroid.y) > 1.1 * beam.radius) continue;
      for (int i = 0; i < cell * cell; ++i) grain.direction += change.at(x + i % cell, y + i / cell);
      // Compressed, so that the few steepest pixels, at the centre or on a speck of dust, do not decide.
      if (const double size = std::abs(grain.direction); size > 0)
        grains.push_back({grain.place, grain.direction / std::sqrt(size)});
    }
  }
  return grains;
}

// How much of the grain's change runs around `center` instead of towards it: -|g|² cos 2α, where α is the angle between
// the gradient g and the radius. Within 3 px of the centre the radius has no direction, and the grain fades out.
double tangential(const Grain& grain, PixelVector center) {
  const std::complex<double> outward(grain.place.x - center.x, grain.place.y - center.y);
  constexpr double kCoreSquared = 9;
  return -(grain.direction * std::conj(outward * outward)).real() / (std::norm(outward) + kCoreSquared);
}

double score(std::span<const Grain> grains, PixelVector center) {
  double sum = 0;
  for (const Grain& grain : grains) sum += tangential(grain, center);
  return sum;
}

PixelVector best_on_grid(std::span<const Grain> grains, PixelVector middle, double step, int reach) {
  PixelVector best = middle;
  double best_score = score(grains, middle);
  for (int j = -reach; j <= reach; ++j) {
    for (int i = -reach; i <= reach; ++i) {
      const PixelVector candidate{middle.x + i * step, middle.y + j * step};
      if (const double value = score(grains, candidate); value > best_score) {
        best = candidate;
        best_score = value;
      }
    }
  }
  return best;
}

PixelVector climb(std::span<const Grain> grains, PixelVector center, double step) {
  for (int move = 0; move < 60 && step > 0.01; ++move) {
    const PixelVector next = best_on_grid(grains, center, step, 1);
    if (next == center) step /= 2;
    center = next;
  }
  return center;
}

// From the scatter of the centres that interleaved rings give on their own.
double center_error(std::span<const Grain> grains, PixelVector center, double radius) {
  constexpr int kSubsets = 4;
  std::array<std::vector<Grain>, kSubsets> subsets;
  for (const Grain& grain : grains) {
    subsets[static_cast<int>(std::hypot(grain.place.x - center.x, grain.place.y - center.y) * 12 / radius) % kSubsets]
        .push_back(grain);
  }
  double scatter = 0;
  for (const std::vector<Grain>& subset : subsets) {
    const PixelVector own = climb(subset, center, 1);
    scatter += (square(own.x - center.x) + square(own.y - center.y)) / 2;
  }
  return std::sqrt(scatter / (kSubsets * (kSubsets - 1)));
}

std::optional<PatternCenter> center_at_scale(std::span<const SurveyPoint> points, std::span<const PixelVector> shifts,
                                             const BeamOutline& beam, int slices, double smoothing) {
  const Image<std::complex<double>> change = summed_change(points, shifts, beam, smoothing);

  constexpr int kGridReach = 16;
  const double grid_step = beam.radius / kGridReach;
  const std::vector<Grain> coarse = collect_grains(change, beam, std::max(1, static_cast<int>(beam.radius / 24)));
  const std::vector<Grain> grains = collect_grains(change, beam, std::max(1, static_cast<int>(beam.radius / 80)));
  PatternCenter found;
  found.center = climb(grains, best_on_grid(coarse, beam.centroid, grid_step, kGridReach), grid_step / 2);

  double total = 0;
  std::complex<double> repetition;
  for (const Grain& grain : grains) {
    total += std::abs(grain.direction);
    const double angle = std::atan2(found.center.y - grain.place.y, grain.place.x - found.center.x);
    repetition += tangential(grain, found.center) * std::polar(1.0, slices * angle);
  }
  // Noise alone stays under 0.1. Parallel fringes look radial about a point far outside the beam.
  constexpr double kLeastTangentialShare = 0.3;
  const bool radial = score(grains, found.center) > kLeastTangentialShare * total;
  if (!radial || std::hypot(found.center.x - beam.centroid.x, found.center.y - beam.centroid.y) > beam.radius)
    return std::nullopt;
  found.error = center_error(grains, found.center, beam.radius);
  found.boundary_angle = std::arg(repetition) / slices;
  return found;
}

}  // namespace

std::vector<Grain> pattern_grains(std::span<const SurveyPoint> points, std::span<const PixelVector> shifts,
                                  const BeamOutline& beam) {
  return collect_grains(summed_change(points, shifts, beam, 1), beam, std::max(1, static_cast<int>(beam.radius / 10)));
}

std::optional<PatternCenter> find_pattern_center(std::span<const SurveyPoint> points,
                                                 std::span<const PixelVector> shifts, const BeamOutline& beam,
                                                 int slices) {
  const std::optional<PatternCenter> sharp = center_at_scale(points, shifts, beam, slices, 1.5);
  // Noise, speckle and diffraction rings can hide a gentle pattern until they are smoothed away.
  return sharp ? sharp : center_at_scale(points, shifts, beam, slices, std::max(beam.radius / 25, 3.0));
}

}  // namespace twistbench
