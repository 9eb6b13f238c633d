#include "simulators/renderer.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/random.hpp"

namespace twistbench::simulated {
namespace {

constexpr int kContinuousSectors = 720;
constexpr double kShiftStepsPerPixel = 50;

std::vector<float> fringes_and_dust(const Scene& scene, Random& random) {
  const Sensor& sensor = scene.sensor;
  if (scene.beam.fringes == 0 && scene.beam.dust == 0) return {};
  const double direction = random.uniform(0, kPi);
  const double wavenumber = 2 * kPi / random.uniform(8, 20);
  std::vector<float> sensitivity;
  for (int row = 0; row < sensor.height; ++row) {
    for (int column = 0; column < sensor.width; ++column) {
      const double phase = wavenumber * (column * std::cos(direction) + row * std::sin(direction));
      sensitivity.push_back(static_cast<float>(1 + scene.beam.fringes * std::sin(phase)));
    }
  }
  for (int speck = 0; speck < scene.beam.dust; ++speck) {
    const int x = random.below(sensor.width);
    const int y = random.below(sensor.height);
    const double radius = random.uniform(1.5, 4);
    const double depth = random.uniform(0.2, 0.6);
    const int reach = static_cast<int>(4 * radius);
    for (int row = std::max(y - reach, 0); row < std::min(y + reach, sensor.height); ++row) {
      for (int column = std::max(x - reach, 0); column < std::min(x + reach, sensor.width); ++column) {
        sensitivity[static_cast<std::size_t>(row) * sensor.width + column] *=
            static_cast<float>(1 - depth * std::exp(-(square(column - x) + square(row - y)) / square(radius)));
      }
    }
  }
  return sensitivity;
}

}  // namespace

Renderer::Renderer(const Scene& scene)
    : scene_(scene),
      sectors_(scene.cell.plate.continuous ? kContinuousSectors : scene.cell.plate.slices),
      dark_(static_cast<std::size_t>(scene.sensor.width) * scene.sensor.height, scene.sensor.dark_counts) {
  Random random(scene.seed);
  for (int i = 0; i < scene.sensor.hot_pixels; ++i) {
    dark_[random.below(static_cast<int>(dark_.size()))] += std::ldexp(random.uniform(0.2, 1.2), scene.sensor.bits);
  }
  sensitivity_ = fringes_and_dust(scene, random);
}

const std::vector<Renderer::Pixel>& Renderer::layout(std::array<double, 2> shift) {
  const std::array key{std::lround(shift[0] * kShiftStepsPerPixel), std::lround(shift[1] * kShiftStepsPerPixel)};
  if (const auto known = layouts_.find(key); known != layouts_.end()) return known->second;
  if (layouts_.size() * dark_.size() > 8'000'000) layouts_.clear();

  const Sensor& sensor = scene_.sensor;
  const Beam& beam = scene_.beam;
  const double waist = beam.waist.value_or(0.4 * std::min(sensor.width, sensor.height));
  const double sector_angle = 2 * kPi / sectors_;
  const std::array center = scene_.plate_center();
  std::vector<Pixel>& pixels = layouts_[key];
  pixels.reserve(dark_.size());
  for (int row = 0; row < sensor.height; ++row) {
    for (int column = 0; column < sensor.width; ++column) {
      const double right = column - center[0] - key[0] / kShiftStepsPerPixel;
      const double down = row - center[1] - key[1] / kShiftStepsPerPixel;
      const double position = (std::atan2(-down, right) - scene_.cell.plate.rotation) / sector_angle;
      const double within = position - std::floor(position);
      const auto wrapped = [&](double sector) {
        return static_cast<int>(sector - sectors_ * std::floor(sector / sectors_));
      };
      const double to_boundary =
          std::hypot(right, down) * std::sin(std::min(std::min(within, 1 - within) * sector_angle, kPi / 2));
      pixels.push_back(
          {wrapped(std::floor(position)), wrapped(std::floor(position) + (within < 0.5 ? -1 : 1)),
           static_cast<float>(std::erfc(to_boundary / (std::numbers::sqrt2 * std::max(beam.blur, 1e-6))) / 2),
           static_cast<float>(
               std::exp(-2 * (square(right - beam.offset[0]) + square(down - beam.offset[1])) / square(waist)) *
               (sensitivity_.empty() ? 1 : sensitivity_[pixels.size()])),
           static_cast<float>(std::lerp(beam.dop[0], beam.dop[1], std::clamp((right / waist + 1) / 2, 0.0, 1.0)))});
    }
  }
  return pixels;
}

std::vector<std::uint16_t> Renderer::draw(const std::array<std::vector<double>, 4>& passed, double unpolarized,
                                          std::array<double, 2> shift, double exposure_s) {
  const Sensor& sensor = scene_.sensor;
  Random random(scene_.seed, ++frames_drawn_);
  const double peak = scene_.beam.peak_counts * exposure_s / kReferenceExposureS *
                      std::max(1 + scene_.beam.flicker * random.normal(), 0.0);
  const double ceiling = std::ldexp(1, sensor.bits) - 1;
  const std::vector<Pixel>& pixels = layout(shift);
  std::vector<std::uint16_t> counts(pixels.size());
  std::size_t i = 0;
  for (int row = 0; row < sensor.height; ++row) {
    for (int column = 0; column < sensor.width; ++column, ++i) {
      const Pixel& pixel = pixels[i];
      const std::vector<double>& share = passed[2 * (row % 2) + column % 2];
      const double polarized = std::lerp(share[pixel.sector], share[pixel.neighbour], pixel.neighbour_share);
      const double signal = peak * pixel.brightness * (pixel.dop * polarized + (1 - pixel.dop) * unpolarized);
      const double variance = std::max(signal, 0.0) / sensor.electrons_per_count + square(sensor.read_noise_counts);
      const double noise = sensor.noise ? std::sqrt(variance) * random.normal() : 0;
      counts[i] = static_cast<std::uint16_t>(std::lround(std::clamp(dark_[i] + signal + noise, 0.0, ceiling)));
    }
  }
  return counts;
}

}  // namespace twistbench::simulated
