#include "analysis/optics/plate.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/units.hpp"

namespace twistbench {
namespace {

double within_one_turn(double azimuth) { return azimuth - 2 * kPi * std::floor(azimuth / (2 * kPi)); }

int sector_at(double azimuth, int sectors) {
  return std::min(static_cast<int>(within_one_turn(azimuth) / (2 * kPi) * sectors), sectors - 1);
}

double middle_of(int sector, int sectors) { return (sector + 0.5) * 2 * kPi / sectors; }

}  // namespace

double fold_twist(double twist) {
  // Rounding must not turn an exact 90° into -90°.
  return twist - kPi * std::ceil(twist / kPi - 0.5 - 1e-12);
}

Alignment Plate::of_slice(int slice) const { return at(middle_of(slice, slices)); }

int Plate::slice_at(double azimuth) const { return sector_at(azimuth, slices); }

Alignment Plate::at(double azimuth) const { return with_terms(azimuth, 0, 0); }

Alignment Plate::with_terms(double azimuth, double more_front, double more_back) const {
  azimuth = continuous ? within_one_turn(azimuth) : middle_of(sector_at(azimuth, slices), slices);
  const double front_angle = front.offset + front.q * azimuth + more_front;
  const double back_angle = back.offset + back.q * azimuth + more_back;
  return {front_angle + rotation, twists.empty() ? fold_twist(back_angle - front_angle)
                                                 : twists[sector_at(azimuth, static_cast<int>(twists.size()))]};
}

}  // namespace twistbench
