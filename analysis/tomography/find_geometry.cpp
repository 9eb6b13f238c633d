#include "analysis/tomography/find_geometry.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "analysis/tomography/boundaries.hpp"
#include "analysis/tomography/pattern_center.hpp"
#include "analysis/tomography/registration.hpp"
#include "analysis/tomography/usable_radii.hpp"

namespace twistbench {
namespace {

// A position that is known less well than this has not been measured.
constexpr double kUsefulError = 0.6;
// Shifts are sought a little beyond the beam's outline, in its radii, since its edge shows them best.
constexpr double kShiftWindow = 1.2;
// Fringes have misled the boundaries if other shifts leave under this share of the frames' mismatch.
constexpr double kMisledMisfit = 0.5;
// A plate that moves by less than a pixel beyond three errors stays within the margins.
constexpr double kHarmlessDrift = 1;
// A centre that was given may be this many pixels off before that is worth a word.
constexpr double kCenterLeeway = 2;
// In the beam's radii: how well a centroid marks a beam, and how well a pattern's centre must be known.
constexpr double kCentroidError = 0.02;
constexpr double kLargestCenterError = 0.05;
// Within this share of the outer radius, the slices are too narrow to be resolved.
constexpr double kInnerShare = 0.1;
// A shift is undone only if it exceeds this many pixels, and three of its errors.
constexpr double kLeastShift = 0.1;
// Noise that makes a boundary's place uncertain also makes it look blurred, by about this many times that error.
constexpr double kBlurOfNoise = 8;

class GeometryFinder {
 public:
  GeometryFinder(std::span<const SurveyPoint> points, const GeometryRequest& request)
      : points_(points), request_(request) {
    found_.geometry.slices = request.slices;
    found_.geometry.mirror = request.mirror;
    found_.shifts.resize(request.settings);
    found_.shift_errors.resize(request.settings);
  }

  GeometryFinding run() {
    if (request_.beam) {
      if (request_.find_shifts) find_shifts(std::vector<bool>(request_.settings));
      if (request_.stepped || (request_.patterned && !request_.center)) locate_pattern();
    } else if (!request_.center || !request_.radii) {
      use_whole_frame();
      return std::move(found_);
    }
    settle_center();
    settle_radii();
    drop_insignificant_shifts();
    return std::move(found_);
  }

 private:
  // Light that fills the frame evenly has no outline.
  void use_whole_frame() {
    if (request_.patterned && !request_.center) {
      throw Refusal("no beam was found in the frames", Finding::problem("no_beam"));
    }
    const Image<float>& frame = points_.front().light.front();
    Geometry& geometry = found_.geometry;
    geometry.center = request_.center.value_or(PixelVector{(frame.width - 1) / 2.0, (frame.height - 1) / 2.0});
    geometry.inner_radius = request_.radii ? (*request_.radii)[0] : 0;
    geometry.outer_radius = request_.radii ? (*request_.radii)[1] : std::min(frame.width, frame.height) / 2.0;
    found_.findings.push_back(Finding::warning("whole_frame_used"));
  }

  void find_shifts(const std::vector<bool>& held) {
    // Noise alone lets the fit gain a little. Real shifts leave far less.
    constexpr double kConvincingMisfit = 0.8;
    const BeamOutline& beam = *request_.beam;
    const auto estimate = register_frames(points_, request_.patterned ? Likeness::kRedundant : Likeness::kProportional,
                                          beam.centroid, kShiftWindow * beam.radius, found_.shifts, held);
    for (int s = 0; estimate && s < request_.settings; ++s) {
      if (held[s]) continue;
      const bool convincing = estimate->remaining_misfit < kConvincingMisfit;
      if (convincing) found_.shifts[s] = estimate->shifts[s];
      const double unapplied =
          std::hypot(estimate->shifts[s].x - found_.shifts[s].x, estimate->shifts[s].y - found_.shifts[s].y);
      const double error = std::hypot(estimate->errors[s], unapplied);
      found_.shift_errors[s] = error < 5 * kUsefulError ? std::optional(error) : std::nullopt;
    }
  }

  void locate_pattern() {
    const auto pattern = find_pattern_center(points_, found_.shifts, *request_.beam, request_.slices);
    if (!pattern) return;
    center_ = pattern->center;
    center_error_ = pattern->error;
    if (!request_.stepped) return;

    const double outer = request_.radii ? (*request_.radii)[1] : lit_radius(intensity(), *request_.beam, *center_);
    const std::optional<Spokes> spokes =
        fit_spokes(points_, present_spokes(pattern->boundary_angle), request_.slices, outer, envelope_);
    if (!spokes || std::ranges::min(spokes->center_errors) >= kUsefulError) return;
    adopt(*spokes);
    if (request_.find_shifts && fringes_mislead()) refit_under_fringes(spokes->angle, outer);
    check_drift(outer);
  }

  Spokes present_spokes(double angle) const {
    Spokes spokes{.centers = {}, .angle = angle};
    for (const PixelVector& shift : found_.shifts)
      spokes.centers.push_back({center_->x + shift.x, center_->y + shift.y});
    return spokes;
  }

  // Fringes on the beam seem to move a boundary, but cancel in H + V - D - A. If that gives far better shifts, they are
  // taken.
  bool fringes_mislead() {
    const BeamOutline& beam = *request_.beam;
    const auto estimate = register_frames(points_, Likeness::kRedundant, beam.centroid, kShiftWindow * beam.radius,
                                          found_.shifts, std::vector<bool>(request_.settings));
    if (!estimate || !(estimate->remaining_misfit < kMisledMisfit) || std::ranges::max(estimate->errors) > kUsefulError)
      return false;
    found_.shifts = estimate->shifts;
    found_.shift_errors.assign(estimate->errors.begin(), estimate->errors.end());
    return true;
  }

  // With the shifts known, dividing by the sharp S0 takes the fringes out.
  void refit_under_fringes(double angle, double outer) {
    envelope_ = Envelope::kSharp;
    if (const auto spokes = fit_spokes(points_, present_spokes(angle), request_.slices, outer, envelope_))
      adopt_axis(*spokes);
  }

  void check_drift(double outer) {
    const Spokes common = present_spokes(found_.geometry.mirrored(found_.geometry.rotation));
    double furthest = 0;
    for (std::size_t p = 0; points_.size() > 1 && p < points_.size(); ++p) {
      const auto spokes = fit_spokes(points_.subspan(p, 1), common, request_.slices, outer, envelope_);
      if (!spokes || std::ranges::max(spokes->center_errors) >= kUsefulError) continue;
      // Flicker leaves faint steps in S0, which displace a setting's faint boundaries, so the clear ones decide.
      PixelVector move;
      double weights = 0;
      for (int s = 0; s < request_.settings; ++s) {
        const double weight = 1 / square(spokes->center_errors[s]);
        move = {move.x + weight * (spokes->centers[s].x - common.centers[s].x),
                move.y + weight * (spokes->centers[s].y - common.centers[s].y)};
        weights += weight;
      }
      furthest = std::max(furthest, std::hypot(move.x, move.y) / weights - 3 * std::ranges::max(spokes->center_errors));
    }
    if (furthest < kHarmlessDrift) return;
    drift_ = furthest;
    found_.findings.push_back(Finding::warning("plate_moves"));
  }

  // The mean position of the settings whose boundaries were measured, and the angle. Returns which those are.
  std::vector<bool> adopt_axis(const Spokes& spokes) {
    found_.geometry.rotation = found_.geometry.mirrored(spokes.angle);
    found_.boundary_error = spokes.angle_error;
    found_.blur = std::max(spokes.blur - kBlurOfNoise * std::ranges::min(spokes.center_errors), 0.0);
    std::vector<bool> measured(request_.settings);
    for (int s = 0; s < request_.settings; ++s) measured[s] = spokes.center_errors[s] < kUsefulError;
    const auto count = static_cast<double>(std::ranges::count(measured, true));
    if (count == 0) return measured;
    PixelVector mean;
    double variance = 0;
    for (int s = 0; s < request_.settings; ++s) {
      if (!measured[s]) continue;
      mean = {mean.x + spokes.centers[s].x / count, mean.y + spokes.centers[s].y / count};
      variance += square(spokes.center_errors[s] / count);
    }
    center_ = mean;
    center_error_ = std::sqrt(variance);
    return measured;
  }

  void adopt(const Spokes& spokes) {
    const std::vector<bool> measured = adopt_axis(spokes);
    const PixelVector mean = *center_;
    if (!request_.find_shifts) return;
    for (int s = 0; s < request_.settings; ++s) {
      found_.shifts[s] =
          measured[s] ? PixelVector{spokes.centers[s].x - mean.x, spokes.centers[s].y - mean.y} : PixelVector{};
      found_.shift_errors[s] = measured[s] ? std::optional(spokes.center_errors[s]) : std::nullopt;
    }
    if (std::ranges::count(measured, false) == 0) return;
    find_shifts(measured);
    const PixelVector excess = mean_of(found_.shifts);
    for (PixelVector& shift : found_.shifts) shift = {shift.x - excess.x, shift.y - excess.y};
    center_ = {mean.x + excess.x, mean.y + excess.y};
  }

  void settle_center() {
    if (request_.center) {
      found_.geometry.center = *request_.center;
      const double distance =
          center_ ? std::hypot(center_->x - request_.center->x, center_->y - request_.center->y) : 0;
      if (found_.boundary_error && distance > kCenterLeeway + 5 * center_error_) {
        found_.findings.push_back(Finding::warning("center_is_off"));
      }
    } else if (!request_.patterned) {
      found_.geometry.center = request_.beam->centroid;
      found_.center_error = kCentroidError * request_.beam->radius;
    } else if (center_ && center_error_ < kLargestCenterError * request_.beam->radius) {
      found_.geometry.center = *center_;
      found_.center_error = std::hypot(center_error_, drift_);
    } else {
      throw Refusal("the plate's centre could not be found", Finding::problem("no_center"));
    }
  }

  void settle_radii() {
    Geometry& geometry = found_.geometry;
    if (request_.radii) {
      geometry.inner_radius = (*request_.radii)[0];
      geometry.outer_radius = (*request_.radii)[1];
      return;
    }
    geometry.outer_radius = lit_radius(intensity(), *request_.beam, geometry.center);
    if (request_.slices == 1) return;
    geometry.inner_radius = kInnerShare * geometry.outer_radius;
    if (found_.boundary_error) trim_to_pattern(points_, found_.shifts, geometry);
  }

  // Interpolating smooths the maps and widens each mask, which a shift this small does not repay.
  void drop_insignificant_shifts() {
    for (int s = 0; s < request_.settings; ++s) {
      const double size = std::hypot(found_.shifts[s].x, found_.shifts[s].y);
      if (size > kLeastShift && size > 3 * found_.shift_errors[s].value_or(0)) return;
    }
    std::ranges::fill(found_.shifts, PixelVector{});
  }

  Image<float> intensity() const { return smoothed(points_.front().intensity(found_.shifts), 1.5); }

  std::span<const SurveyPoint> points_;
  const GeometryRequest& request_;
  GeometryFinding found_;
  std::optional<PixelVector> center_;
  double center_error_ = 0;
  double drift_ = 0;
  Envelope envelope_ = Envelope::kSmooth;
};

}  // namespace

GeometryFinding survey_geometry(std::span<const SurveyPoint> points, const GeometryRequest& request) {
  return GeometryFinder(points, request).run();
}

}  // namespace twistbench
