#include "analysis/model/pattern.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/model/departure_map.hpp"

namespace twistbench {
namespace {

PlatePoint wave_vector(const Surface& surface) {
  const double size = surface.period_um != 0 ? kPi / surface.period_um : 0;
  return {size * std::cos(surface.direction), size * std::sin(surface.direction)};
}

bool lies_on(const PlateMap& map, PlatePoint place) {
  return !map.values || (2 * std::abs(place.x_um) <= map.columns * map.pixel_um &&
                         2 * std::abs(place.y_um) <= map.rows() * map.pixel_um);
}

// Bilinear, and continued in a straight line over the outer half of an edge pixel. Angles take the short way round.
double value_of(const PlateMap& map, PlatePoint place, bool is_angle) {
  if (!map.values || !lies_on(map, place)) return 0;
  const double x = place.x_um / map.pixel_um + (map.columns - 1) / 2.0;
  const double y = (map.rows() - 1) / 2.0 - place.y_um / map.pixel_um;
  const int column = std::clamp(static_cast<int>(x), 0, map.columns - 2);
  const int row = std::clamp(static_cast<int>(y), 0, map.rows() - 2);
  const auto between = [&](double from, double to, double share) {
    return from + share * (is_angle ? fold_twist(to - from) : to - from);
  };
  const double* upper = map.values->data() + static_cast<std::size_t>(row) * map.columns + column;
  const double* lower = upper + map.columns;
  return between(between(upper[0], upper[1], x - column), between(lower[0], lower[1], x - column), y - row);
}

double scaled_terms(const Surface& surface, PlatePoint wave, PlatePoint place) {
  const double ring = surface.first_ring_um;
  const double lens = ring != 0 ? kPi * (square(place.x_um) + square(place.y_um)) / (ring * std::abs(ring)) : 0;
  return wave.x_um * place.x_um + wave.y_um * place.y_um + lens + value_of(surface.map, place, true);
}

}  // namespace

Pattern::Pattern(const Plate& plate)
    : plate_(plate),
      x_axis_{std::cos(plate.rotation), std::sin(plate.rotation)},
      front_wave_(wave_vector(plate.front)),
      back_wave_(wave_vector(plate.back)) {}

PlatePoint Pattern::on_plate(PlatePoint in_laboratory) const {
  const double x = in_laboratory.x_um - plate_.displacement.x_um;
  const double y = in_laboratory.y_um - plate_.displacement.y_um;
  return {x * x_axis_.x_um + y * x_axis_.y_um, y * x_axis_.x_um - x * x_axis_.y_um};
}

SliceSample Pattern::sample(PlatePoint place, double weight) const {
  const SliceSample designed{at(place), weight, relief_um(place)};
  return plate_.departures ? plate_.departures->at(plate_, place).of(designed) : designed;
}

Alignment Pattern::at(PlatePoint place) const {
  const bool needs_azimuth = plate_.front.q != 0 || plate_.back.q != 0 || plate_.twists.size() > 1;
  return plate_.with_terms(needs_azimuth ? std::atan2(place.y_um, place.x_um) : 0,
                           scaled_terms(plate_.front, front_wave_, place),
                           scaled_terms(plate_.back, back_wave_, place));
}

double Pattern::relief_um(PlatePoint place) const {
  const Relief& relief = plate_.relief;
  const double x_mm = place.x_um / 1000;
  const double y_mm = place.y_um / 1000;
  return relief.wedge_x_um_per_mm * x_mm + relief.wedge_y_um_per_mm * y_mm +
         relief.bow_um_per_mm2 * (square(x_mm) + square(y_mm)) + value_of(relief.map, place, false);
}

bool Pattern::covers(PlatePoint place) const {
  return lies_on(plate_.front.map, place) && lies_on(plate_.back.map, place) && lies_on(plate_.relief.map, place);
}

}  // namespace twistbench
