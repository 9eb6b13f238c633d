#include "analysis/tomography/slice_regions.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/units.hpp"

namespace twistbench {
namespace {

struct Place {
  int slice;         // -1 for a pixel in none
  double clearance;  // every pixel closer than this has the same answer
};

Place locate(const Geometry& geometry, double x, double y) {
  const double right = x - geometry.center.x;
  const double up = geometry.center.y - y;
  const double radius = std::sqrt(right * right + up * up);
  const double inside = std::min(radius - geometry.inner_radius, geometry.outer_radius - radius);
  if (inside < 0 || geometry.slices == 1) return {inside < 0 ? -1 : 0, std::abs(inside)};
  const double slice_angle = 2 * kPi / geometry.slices;
  // The nudge puts a pixel that lies exactly on a boundary in the slice that starts there.
  const double position = (geometry.mirrored(std::atan2(up, right)) - geometry.rotation) / slice_angle + 1e-12;
  const double whole = std::floor(position);
  const double past_margin =
      radius * std::sin(std::min(position - whole, whole + 1 - position) * slice_angle) - geometry.margin;
  if (past_margin < 0) return {-1, -past_margin};
  return {static_cast<int>(whole - geometry.slices * std::floor(whole / geometry.slices)),
          std::min(inside, past_margin)};
}

}  // namespace

double Geometry::mirrored(double angle) const {
  if (mirror == Mirror::kNone) return angle;
  return mirror == Mirror::kLeftRight ? kPi - angle : -angle;
}

double default_margin(double outer_radius, int slices, double blur) {
  // A focused boundary is still a few pixels wide, or 2% of a large picture.
  const double focused = std::max(3.0, 0.02 * outer_radius);
  // Under 1% of a blurred step lies beyond this.
  const double blurred = 2.5 * blur;
  // Some of the slice must remain, though less where the blur was really seen.
  const double half_slice = kPi * outer_radius / slices;
  return std::max(std::min(focused, 0.4 * half_slice), std::min(blurred, 0.7 * half_slice));
}

SliceRegions::SliceRegions(const Geometry& geometry, ImageSize size)
    : Regions(geometry.slices, size.height), slices(geometry.slices) {
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width;) {
      const Place place = locate(geometry, x, y);
      const int end = x + static_cast<int>(std::clamp<double>(place.clearance, 1, size.width - x));
      if (place.slice >= 0) add(y, {x, end, place.slice});
      x = end;
    }
  }
}

}  // namespace twistbench
