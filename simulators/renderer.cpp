#include "simulators/renderer.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/model/pattern.hpp"
#include "analysis/random.hpp"
#include "analysis/tomography/survey.hpp"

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
      border_(static_cast<int>(4 * scene.beam.wedge_shift + 3 * scene.beam.blur) + 2),
      sectors_(scene.cell.plate.continuous ? kContinuousSectors : scene.cell.plate.slices),
      dark_(static_cast<std::size_t>(scene.sensor.width) * scene.sensor.height, scene.sensor.dark_counts) {
  if (is_by_pixel()) sectors_ = (scene.sensor.width + 2 * border_) * (scene.sensor.height + 2 * border_);
  Random random(scene.seed);
  for (int i = 0; i < scene.sensor.hot_pixels; ++i) {
    dark_[random.below(static_cast<int>(dark_.size()))] += std::ldexp(random.uniform(0.2, 1.2), scene.sensor.bits);
  }
  sensitivity_ = fringes_and_dust(scene, random);
}

SliceSample Renderer::sample_of(int sector) const {
  const Pattern pattern(scene_.cell.plate);
  if (!is_by_pixel()) return {pattern.at_azimuth((sector + 0.5) * 2 * kPi / sectors_)};
  const auto [row, column] = std::div(sector, scene_.sensor.width + 2 * border_);
  const std::array center = scene_.plate_center();
  const double pixel_um = scene_.sensor.pixel_um.value_or(kDefaultPixelUm);
  const PlatePoint place =
      pattern.on_plate({(column - border_ - center[0]) * pixel_um, (center[1] - row + border_) * pixel_um});
  return pattern.sample(place);
}

void Renderer::move_plate(std::array<double, 2> by) {
  const std::array center = scene_.plate_center();
  scene_.beam.plate_center = {center[0] + by[0], center[1] + by[1]};
  scene_.beam.offset = {scene_.beam.offset[0] - by[0], scene_.beam.offset[1] - by[1]};
  layouts_.clear();
}

// For each pixel of the sensor.
std::vector<double> Renderer::blurred_and_moved(const std::vector<double>& shares, std::array<double, 2> shift) const {
  const Sensor& sensor = scene_.sensor;
  Image<float> picture(sensor.width + 2 * border_, sensor.height + 2 * border_);
  std::ranges::transform(shares, picture.pixels.begin(), [](double share) { return static_cast<float>(share); });
  if (scene_.beam.blur > 0) picture = smoothed(picture, scene_.beam.blur);
  std::vector<double> moved;
  moved.reserve(dark_.size());
  for (int row = 0; row < sensor.height; ++row) {
    for (int column = 0; column < sensor.width; ++column)
      moved.push_back(sample(picture, column + border_ - shift[0], row + border_ - shift[1]));
  }
  return moved;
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
  std::array<std::vector<double>, 4> pictures;
  for (int place = 0; is_by_pixel() && place < (sensor.mosaic ? 4 : 1); ++place)
    pictures[place] = blurred_and_moved(passed[place], shift);
  std::vector<std::uint16_t> counts(pixels.size());
  std::size_t i = 0;
  for (int row = 0; row < sensor.height; ++row) {
    for (int column = 0; column < sensor.width; ++column, ++i) {
      const Pixel& pixel = pixels[i];
      const int place = sensor.mosaic ? 2 * (row % 2) + column % 2 : 0;
      const std::vector<double>& share = passed[place];
      const double polarized = pictures[0].empty()
                                   ? std::lerp(share[pixel.sector], share[pixel.neighbour], pixel.neighbour_share)
                                   : pictures[place][i];
      const double signal = peak * pixel.brightness * (pixel.dop * polarized + (1 - pixel.dop) * unpolarized);
      const double variance = std::max(signal, 0.0) / sensor.electrons_per_count + square(sensor.read_noise_counts);
      const double noise = sensor.noise ? std::sqrt(variance) * random.normal() : 0;
      counts[i] = static_cast<std::uint16_t>(std::lround(std::clamp(dark_[i] + signal + noise, 0.0, ceiling)));
    }
  }
  return counts;
}

}  // namespace twistbench::simulated
