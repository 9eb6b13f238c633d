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

std::vector<std::string> QualityLog::warnings() const {
  const auto wording = [](Doubt doubt, double worst) -> std::string {
    switch (doubt) {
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
