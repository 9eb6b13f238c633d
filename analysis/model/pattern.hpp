#pragma once

#include <span>

#include "analysis/optics/prediction.hpp"

namespace twistbench {

// The plate at each place. It knows nothing of how a measurement is divided up.
class Pattern {
 public:
  // The plate must outlive this.
  explicit Pattern(const Plate& plate);

  // From the laboratory's frame to the plate's own, which the other functions take.
  PlatePoint on_plate(PlatePoint in_laboratory) const;

  // All that the optics need of a place. The functions after it leave out the plate's departures.
  SliceSample sample(PlatePoint place, double weight = 1) const;

  Alignment at(PlatePoint place) const;
  // Without the terms that need a scale.
  Alignment at_azimuth(double azimuth) const { return plate_.at(azimuth); }
  double relief_um(PlatePoint place) const;
  // Whether the place lies on every map. Beyond its edge, a map adds nothing.
  bool covers(PlatePoint place) const;

 private:
  const Plate& plate_;
  PlatePoint x_axis_;  // the plate's, as a unit vector of the laboratory
  PlatePoint front_wave_;
  PlatePoint back_wave_;
};

}  // namespace twistbench
