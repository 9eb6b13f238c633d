#include "src/sweep/linearity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "drivers/camera/noise.hpp"
#include "drivers/errors.hpp"
#include "src/sweep/photographer.hpp"

namespace twistbench {
namespace {

// A gamma of 0.95 bends the response by this much, and a Stokes parameter by about 0.02.
constexpr double kLargestBend = 0.03;
// Rounds are added while a flickering laser leaves the verdict open.
constexpr int kFewestRounds = 3;
constexpr int kMostRounds = 20;

// Not the very brightest, so that none saturates when the laser flickers.
std::vector<std::size_t> bright_pixels(const Image<std::uint16_t>& image) {
  const Brightness brightness(image);
  std::vector<std::size_t> pixels;
  for (std::size_t i = 0; i < image.pixels.size(); ++i) {
    if (image.pixels[i] >= brightness.floor + brightness.contrast() / 2 && image.pixels[i] <= brightness.peak)
      pixels.push_back(i);
  }
  return pixels;
}

struct Tally {
  double count = 0;
  double sum = 0;
  double squares = 0;

  void add(double value) {
    ++count;
    sum += value;
    squares += square(value);
  }
  double mean() const { return sum / count; }
  double error() const { return std::sqrt(std::max(squares / count - square(mean()), 0.0) / (count - 1)); }
};

}  // namespace

// Differences between exposures are free of the dark level. With counts c at exposures t0 < t1 < t2, a linear camera
// has (c1 - c0) / (c2 - c0) = (t1 - t0) / (t2 - t0), and the bend is the relative departure from that.
std::string check_linearity(Bench& bench) {
  constexpr const char* kUntested = "Whether its counts grow in proportion to the exposure was not tested, because ";
  Polarimeter& polarimeter = bench.polarimeter();
  const Camera& camera = polarimeter.camera();
  if (camera.shortest_exposure() == camera.longest_exposure())
    return std::string(kUntested) + "its exposure cannot be set.";
  Photographer photographer(bench);
  const double longest = photographer.choose_exposure();
  const double shortest = std::max({longest / 16, camera.shortest_exposure(), camera.exposure_step()});
  if (longest < 4 * shortest) return std::string(kUntested) + "the light is too bright for it.";

  const Image<std::uint16_t> sample = std::move(photographer.capture(1).front());
  const std::vector<std::size_t> pixels = bright_pixels(sample);
  const double least_signal = 20 * std::max(pixel_noise_of(sample.pixels), 1.0);
  Tally bend;
  for (int round = 1; round <= kMostRounds; ++round) {
    std::array exposures{shortest, std::lerp(shortest, longest, 0.3), longest};
    std::array<Tally, 3> counts;
    for (std::size_t i = 0; i < exposures.size(); ++i) {
      exposures[i] = polarimeter.set_exposure(exposures[i]);
      const CameraFrame frame = polarimeter.capture();
      for (const std::size_t pixel : pixels) counts[i].add(frame.counts[pixel]);
    }
    const double rise = counts[2].mean() - counts[0].mean();
    if (!(rise > least_signal)) {
      if (Brightness(sample).contrast() < 2 * least_signal)
        return std::string(kUntested) + "there is too little light.";
      throw InstrumentError(
          fmt::format("camera: its counts do not grow in proportion to the exposure: from {:.4g} to {:.4g} ms they "
                      "hardly change, so it is frozen or sets its own gain",
                      exposures[0] * 1e3, exposures[2] * 1e3),
          Cause::kNotLinear);
    }
    bend.add((counts[1].mean() - counts[0].mean()) / rise * (exposures[2] - exposures[0]) /
                 (exposures[1] - exposures[0]) -
             1);
    if (round < kFewestRounds) continue;
    // Student's t asks for more with few rounds.
    const double doubt = (3 + 30.0 / square(round - 1)) * bend.error();
    if (std::abs(bend.mean()) + doubt < kLargestBend) break;
    if (std::abs(bend.mean()) - doubt > kLargestBend) {
      throw InstrumentError(
          fmt::format("camera: its counts do not grow in proportion to the exposure: at {:.4g} ms they lie {:+.0f}% "
                      "off the line from {:.4g} to {:.4g} ms, so it is not linear",
                      exposures[1] * 1e3, 100 * bend.mean(), exposures[0] * 1e3, exposures[2] * 1e3),
          Cause::kNotLinear);
    }
  }
  return fmt::format(
      "Its counts grow in proportion to the exposure: {:+.1f} ± {:.1f}% off a line from {:.4g} to {:.4g} ms.",
      100 * bend.mean(), 100 * bend.error(), shortest * 1e3, longest * 1e3);
}

}  // namespace twistbench
