#include "analysis/pipeline/stages/quality.hpp"
#include "analysis/pipeline/options.hpp"

#include <algorithm>
#include <cmath>

namespace twistbench {
namespace {

// Five times what a well-lit slice has.
constexpr double kWeakError = 0.01;
// A steady laser behind sound optics stays under these.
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
  if (tally.points.empty() || tally.last_number != label.number) tally.points.push_back(label.describe());
  tally.last_number = label.number;
  tally.worst = std::max(tally.worst, size);
}

void QualityLog::note_saturation(const PointLabel& label, long saturated, long pixels) {
  if (saturated > 0) note(Doubt::kSaturation, label, static_cast<double>(saturated) / static_cast<double>(pixels));
}

void QualityLog::note_mixed_alignment(const PointLabel& label) { note(Doubt::kMixedAlignment, label, 0); }

void QualityLog::inspect_vectors(const MeasuredPoint& point) {
  if (emptied_.contains(point.label.number)) return;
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

void QualityLog::empty_false_points(std::vector<MeasuredPoint>& points, bool exposures_known) {
  // A drift of the dark level looks like unpolarized light.
  constexpr double kUnpolarized = 0.3;
  constexpr double kIdenticalFrames = 1e-6;
  double brightest = 0;
  for (const MeasuredPoint& point : points) brightest = std::max(brightest, PointLight(point).mean_s0);
  for (MeasuredPoint& point : points) {
    const PointLight light(point);
    const bool is_dim =
        light.mean_s0 < kDarkShare * brightest && (exposures_known || light.longest_vector < kUnpolarized);
    const bool is_dark = light.has_pixels && (is_dim || !light.stands_out);
    if (!is_dark && !(exposures_known && light.has_pixels && light.longest_vector < kIdenticalFrames)) continue;
    emptied_.insert(point.label.number);
    note(is_dark ? Doubt::kDark : Doubt::kFrozen, point.label, 0);
    for (SliceVector& slice : point.slices)
      slice = {.mean_s0 = slice.mean_s0, .pixels = slice.pixels, .masked_pixels = slice.masked_pixels};
  }
}

std::vector<Finding> QualityLog::findings() const {
  const auto finding_of = [](Doubt doubt, double worst) {
    switch (doubt) {
      case Doubt::kAutoscaled: return Finding::warning("frames_autoscaled", {{"peak", worst}});
      case Doubt::kDark: return Finding::warning("dark_points");
      case Doubt::kFrozen: return Finding::warning("frozen_points");
      case Doubt::kSaturation: return Finding::warning("saturation", {{"percent", 100 * worst}});
      case Doubt::kEmptySlices: return Finding::warning("empty_slices", {{"count", worst}});
      case Doubt::kWeakSignal: return Finding::warning("weak_signal", {{"error", worst}});
      case Doubt::kPowerMismatch: return Finding::warning("power_mismatch", {{"percent", 100 * worst}});
      case Doubt::kUnphysical: return Finding::warning("unphysical_dop", {{"dop", worst}});
      case Doubt::kMixedAlignment: break;
    }
    return Finding::warning("mixed_bit_alignment");
  };
  std::vector<Finding> all;
  all.reserve(tallies_.size());
  for (const auto& [doubt, tally] : tallies_)
    all.emplace_back(finding_of(doubt, tally.worst)).values["points"] = tally.points;
  return all;
}

}  // namespace twistbench
