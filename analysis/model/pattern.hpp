#pragma once

#include <span>

#include "analysis/optics/plate.hpp"

namespace twistbench {

// In the plate's own frame: x to the right, y up, and the origin at its centre.
struct PlatePoint {
  double x_um = 0;
  double y_um = 0;
};

// How the surfaces align the director at each place. It knows nothing of how a measurement is divided up.
class Pattern {
 public:
  // The plate must outlive this.
  explicit Pattern(const Plate& plate);

  Alignment at(PlatePoint place) const;
  Alignment at_azimuth(double azimuth) const;

 private:
  Surface front_;
  Surface back_;
  int steps_;  // of the azimuth; 0 if it is smooth
  double rotation_;
  std::span<const double> twists_;
};

}  // namespace twistbench
