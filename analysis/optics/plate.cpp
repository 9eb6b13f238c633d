#include "analysis/optics/plate.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/units.hpp"

namespace twistbench {
namespace {

double within_one_turn(double azimuth) { return azimuth - 2 * kPi * std::floor(azimuth / (2 * kPi)); }

Alignment pattern_at(const Plate& plate, double azimuth, int slice) {
  const double front = plate.front.offset + plate.front.q * azimuth;
  const double back = plate.back.offset + plate.back.q * azimuth;
  const double twist =
      plate.twists.empty() ? fold_twist(back - front) : plate.twists[plate.twists.size() == 1 ? 0 : slice];
  return {front + plate.rotation, twist};
}

}  // namespace

double fold_twist(double twist) {
  // Rounding must not turn an exact 90° into -90°.
  return twist - kPi * std::ceil(twist / kPi - 0.5 - 1e-12);
}

Alignment Plate::of_slice(int slice) const { return pattern_at(*this, (slice + 0.5) * 2 * kPi / slices, slice); }

int Plate::slice_at(double azimuth) const {
  return std::min(static_cast<int>(within_one_turn(azimuth) / (2 * kPi) * slices), slices - 1);
}

Alignment Plate::at(double azimuth) const {
  const int slice = slice_at(azimuth);
  return continuous ? pattern_at(*this, within_one_turn(azimuth), slice) : of_slice(slice);
}

}  // namespace twistbench
