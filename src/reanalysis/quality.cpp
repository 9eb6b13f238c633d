#include "src/reanalysis/quality.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr double kWeakError = 0.01;
constexpr double kPowerTolerance = 0.03;
constexpr double kDopTolerance = 0.02;

double largest_error(const SliceVector& slice) {
  return std::fmax(std::fmax(slice.error(0), slice.error(1)), slice.error(2));
}

// The length of the parts that were measured, which cannot exceed the degree of polarization.
double known_length(const Stokes& s) {
  double sum = 0;
  for (const double part : s) sum += std::isnan(part) ? 0 : square(part);
  return std::sqrt(sum);
}

struct PointLight {
  double mean_s0 = 0;
  double longest_vector = 0;
  bool stands_out = false;  // of the noise, in any slice
  bool has_pixels = false;

  explicit PointLight(const MeasuredPoint& point) {
    // A vector's error is about twice the relative error of its S0.
    constexpr double kErrorOfNoLight = 0.3;
    for (const SliceVector& slice : point.slices) {
      if (slice.pixels == 0) continue;
      has_pixels = true;
      mean_s0 += slice.mean_s0 / static_cast<double>(point.slices.size());
      longest_vector = std::max(longest_vector, known_length(slice.s));
      stands_out = stands_out || (slice.mean_s0 > 0 && !(largest_error(slice) > kErrorOfNoLight));
    }
  }
};

}  // namespace

void QualityLog::note(Doubt doubt, const PointLabel& label, double size) {
  Tally& tally = tallies_[doubt];
  tally.points.push_back("(" + label.describe() + ")");
  tally.worst = std::max(tally.worst, size);
}

void QualityLog::note_saturation(const PointLabel& label, long saturated, long pixels) {
  if (saturated > 0) note(Doubt::kSaturation, label, static_cast<double>(saturated) / static_cast<double>(pixels));
}

void QualityLog::note_mixed_alignment(const PointLabel& label) { note(Doubt::kMixedAlignment, label, 0); }

void QualityLog::inspect_vectors(const MeasuredPoint& point) {
  int empty = 0;
  double weakest = 0;
  double most_polarized = 0;
  double mismatch = 0;
  double light = 0;
  for (const SliceVector& slice : point.slices) {
    if (std::ranges::all_of(slice.s, [](double part) { return std::isnan(part); })) {
      ++empty;
      continue;
    }
    const double error = std::fmax(largest_error(slice), 0);
    // A few counts are weak however many pixels there are, since any error of the dark level then rules.
    const double noise_over_light = error * std::sqrt(slice.pixels);
    if (slice.pixels > 0 && (error > kWeakError || noise_over_light > 0.5)) weakest = std::max(weakest, error);
    if (known_length(slice.s) > 1 + kDopTolerance + 4 * error)
      most_polarized = std::max(most_polarized, known_length(slice.s));
    if (std::isnan(slice.power_mismatch)) continue;
    // For six projections, √3 times the residual is how far one pair's sum lies from the others'.
    mismatch += slice.mean_s0 * (std::numbers::sqrt3 * slice.power_mismatch - 2 * error);
    light += slice.mean_s0;
  }
  if (empty > 0) note(Doubt::kEmptySlices, point.label, empty);
  if (weakest > 0) note(Doubt::kWeakSignal, point.label, weakest);
  if (most_polarized > 0) note(Doubt::kUnphysical, point.label, most_polarized);
  if (mismatch > kPowerTolerance * light) note(Doubt::kPowerMismatch, point.label, mismatch / light);
}

void QualityLog::inspect_points(std::vector<MeasuredPoint>& points, bool is_run) {
  // A drift of the dark level looks like unpolarized light.
  constexpr double kUnpolarized = 0.3;
  constexpr double kIdenticalFrames = 1e-6;
  double brightest = 0;
  for (const MeasuredPoint& point : points) brightest = std::max(brightest, PointLight(point).mean_s0);
  for (MeasuredPoint& point : points) {
    const PointLight light(point);
    const bool is_dim = light.mean_s0 < kDarkShare * brightest && (is_run || light.longest_vector < kUnpolarized);
    const bool is_dark = light.has_pixels && (is_dim || !light.stands_out);
    if (!is_dark && !(is_run && light.has_pixels && light.longest_vector < kIdenticalFrames)) {
      inspect_vectors(point);
      continue;
    }
    note(is_dark ? Doubt::kDark : Doubt::kFrozen, point.label, 0);
    for (SliceVector& slice : point.slices)
      slice = {.mean_s0 = slice.mean_s0, .pixels = slice.pixels, .masked_pixels = slice.masked_pixels};
  }
}

std::vector<std::string> QualityLog::warnings() const {
  const auto wording = [](Doubt doubt, double worst) -> std::string {
    switch (doubt) {
      case Doubt::kDark:
        return "some points are dark, with no signal, and are left empty; was the laser off or weak? A run's dark "
               "points are retaken by sweep --resume";
      case Doubt::kFrozen:
        return "some points have the same frame at every analyser setting, and are left empty; the camera was frozen, "
               "and sweep --resume retakes them";
      case Doubt::kSaturation:
        return fmt::format("saturated pixels, up to {:.2g}% of a frame's slices, were left out; shorten the exposure",
                           100 * worst);
      case Doubt::kEmptySlices:
        return fmt::format(
            "up to {} slice(s) have no signal or no usable pixel, and are left empty; check the geometry and for weak "
            "light",
            worst);
      case Doubt::kWeakSignal: return fmt::format("the signal is weak, with standard errors up to {:.2g}", worst);
      case Doubt::kPowerMismatch:
        return fmt::format(
            "the power differs by up to {:.0f}% between frames that should agree, such as H+V, D+A and R+L; suspect "
            "the laser's drift (see images.reference), saturation, unequal exposures or misnamed frames",
            100 * worst);
      case Doubt::kUnphysical:
        return fmt::format(
            "the degree of polarization (dop) reaches {:.3f}, which is unphysical; suspect the dark level or a change "
            "of power",
            worst);
      case Doubt::kMixedAlignment: break;
    }
    return "some frames hold their counts in the high bits and others in the low bits, so they are not on one scale";
  };
  std::vector<std::string> texts;
  texts.reserve(tallies_.size());
  for (const auto& [doubt, tally] : tallies_)
    texts.push_back(fmt::format("{}. Points: {}", wording(doubt, tally.worst), join_some(tally.points, 4)));
  return texts;
}

}  // namespace twistbench
