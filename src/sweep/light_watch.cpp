#include "src/sweep/light_watch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "analysis/tomography/analyser.hpp"
#include "drivers/camera/noise.hpp"

namespace twistbench {
namespace {

constexpr int kPatchSide = 4;

Image<float> patch_means(const Image<std::uint16_t>& frame, const Image<std::uint16_t>& dark) {
  const int side = std::min({kPatchSide, frame.width / 2, frame.height / 2});
  Image<float> patches(frame.width / side, frame.height / side);
  for (int y = 0; y < patches.height * side; ++y) {
    for (int column = 0; column < patches.width; ++column) {
      int sum = 0;
      for (int x = column * side; x < (column + 1) * side; ++x) sum += frame.at(x, y) - dark.at(x, y);
      patches.at(column, y / side) += static_cast<float>(sum) / static_cast<float>(side * side);
    }
  }
  return patches;
}

double brightest_of(std::span<const FrameLight> frames) { return std::ranges::max(frames, {}, &FrameLight::peak).peak; }

}  // namespace

FrameLight::FrameLight(const Image<std::uint16_t>& frame, const Image<std::uint16_t>& dark, const FrameRecord& record)
    : passed(Analyser{record.retardance}.passed({record.setting, record.waveplate, record.polarizer}).front()),
      hash(std::hash<std::string_view>()(
          {reinterpret_cast<const char*>(frame.pixels.data()), 2 * frame.pixels.size()})) {
  // A patch's noise is a third of a pixel's, so four patches side by side never all pass this by chance.
  const double least_light = 1.2 * std::max(pixel_noise_of(dark.pixels), 0.5);
  const Image<float> patches = patch_means(frame, dark);
  for (int y = 0; y + 1 < patches.height; ++y) {
    for (int x = 0; x + 1 < patches.width; ++x) {
      const double shared =
          std::min({patches.at(x, y), patches.at(x + 1, y), patches.at(x, y + 1), patches.at(x + 1, y + 1)});
      if (shared < least_light) continue;
      peak = std::max(peak, shared / record.exposure_s);
      total += patches.at(x, y) / record.exposure_s;
    }
  }
  noise = least_light / record.exposure_s;
  has_noise = is_noisy(frame.pixels);
  // A few hot pixels do not spoil the total.
  const auto saturated =
      std::ranges::count_if(frame.pixels, [&](double count) { return count >= record.saturation.value_or(count + 1); });
  is_saturated = static_cast<double>(saturated) * record.saturation.value_or(0) >
                 0.01 * total * record.exposure_s * square(kPatchSide);
}

void LightWatch::see(int point, int visit, std::vector<FrameLight> frames) {
  if (!frames.empty()) brightest_ = std::max(brightest_, brightest_of(frames));
  points_[point][visit] = std::move(frames);
}

std::vector<FrameLight> LightWatch::frames_of(int point) const {
  std::vector<FrameLight> frames;
  for (const auto& [visit, some] : points_.at(point)) frames.insert(frames.end(), some.begin(), some.end());
  return frames;
}

bool LightWatch::is_dark(std::span<const FrameLight> frames) const {
  return frames.empty() || brightest_of(frames) <= kDarkShare * brightest_;
}

bool LightWatch::is_dark(int point, int visit) const { return is_dark(points_.at(point).at(visit)); }

std::vector<bool> LightWatch::dark_frames_of(int point) const {
  constexpr double kExtinction = 0.01;
  const std::vector<FrameLight> frames = frames_of(point);
  const double peak = brightest_of(frames);
  std::vector<bool> dark(frames.size());
  for (std::size_t f = 0; f < frames.size(); ++f) dark[f] = frames[f].peak <= kExtinction * peak;
  return dark;
}

// One dark frame is a crossed analyser, unless the others say that it should have had light.
bool LightWatch::is_dark_in_part(int point) const {
  // A laser that flickers by 3% leaves half of this, and one lost frame of six four times as much.
  constexpr double kLargestMismatch = 0.1;
  constexpr double kClearOfNoise = 20;
  const std::vector<FrameLight> frames = frames_of(point);
  const std::vector<bool> dark = dark_frames_of(point);
  if (brightest_of(frames) < kClearOfNoise * frames.front().noise || std::ranges::count(dark, true) == 0) return false;
  // The four pixels of a mosaic's cell pass half of any light between them.
  if (is_mosaic_) return true;
  std::vector<Stokes> passed;
  std::vector<double> totals;
  for (std::size_t f = 0; f < frames.size(); ++f) {
    // No light is crossed with two states that lie over 60° apart on the sphere.
    for (std::size_t g = 0; g < f; ++g) {
      if (dark[f] && dark[g] && dot(frames[f].passed, frames[g].passed) < 0.5) return true;
    }
    passed.push_back(frames[f].passed);
    totals.push_back(frames[f].total);
  }
  if (std::ranges::any_of(frames, &FrameLight::is_saturated)) return false;
  double unexplained = 0;
  for (const std::vector<double>& redundancy : StokesEstimator(passed).redundancies)
    unexplained += square(std::inner_product(totals.begin(), totals.end(), redundancy.begin(), 0.0));
  return std::sqrt(unexplained) > kLargestMismatch * std::ranges::max(totals);
}

std::optional<std::string> LightWatch::fault_of(int point, const std::vector<bool>& excused) const {
  const std::vector<FrameLight> frames = frames_of(point);
  std::set<std::size_t> hashes;
  bool noise_repeats = false;
  for (const FrameLight& frame : frames)
    noise_repeats = (!hashes.insert(frame.hash).second && frame.has_noise) || noise_repeats;
  const bool all_alike = frames.size() > 1 && hashes.size() == 1;
  if (is_dark(frames) && !noise_repeats) {
    return all_alike ? "the frames are dark: the laser is off or blocked, or the camera is frozen on one frame"
                     : "the frames are dark: the laser is off or blocked";
  }
  if (noise_repeats || all_alike)
    return "the camera gave the same frame at different analyser settings, so it is frozen";
  if (dark_frames_of(point) != excused && is_dark_in_part(point))
    return "some of the frames are dark: the laser went off or was blocked";
  return std::nullopt;
}

}  // namespace twistbench
