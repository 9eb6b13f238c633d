#include "analysis/model/pattern.hpp"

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

Pattern::Pattern(const Plate& plate)
    : front_(plate.front),
      back_(plate.back),
      steps_(plate.continuous ? 0 : plate.slices),
      rotation_(plate.rotation),
      twists_(plate.twists) {}

Alignment Pattern::at(PlatePoint place) const { return at_azimuth(std::atan2(place.y_um, place.x_um)); }

Alignment Pattern::at_azimuth(double azimuth) const {
  azimuth = steps_ > 0 ? middle_of(sector_at(azimuth, steps_), steps_) : within_one_turn(azimuth);
  const double front = front_.offset + front_.q * azimuth;
  const double back = back_.offset + back_.q * azimuth;
  return {front + rotation_,
          twists_.empty() ? fold_twist(back - front) : twists_[sector_at(azimuth, static_cast<int>(twists_.size()))]};
}

double fold_twist(double twist) {
  // Rounding must not turn an exact 90° into -90°.
  return twist - kPi * std::ceil(twist / kPi - 0.5 - 1e-12);
}

Alignment Plate::of_slice(int slice) const { return at(middle_of(slice, slices)); }

int Plate::slice_at(double azimuth) const { return sector_at(azimuth, slices); }

Alignment Plate::at(double azimuth) const { return Pattern(*this).at_azimuth(azimuth); }

}  // namespace twistbench
