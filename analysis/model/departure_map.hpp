#pragma once

#include <vector>

#include "analysis/model/footprints.hpp"

namespace twistbench {

// How a plate departs from its design, as a map fit found it: region by region, with no interpolation.
class DepartureMap {
 public:
  struct Region {
    PlatePoint centroid;  // in the plate's own frame
    Departure departure;
  };

  // Throws InputError without a region.
  explicit DepartureMap(std::vector<Region> regions);

  const std::vector<Region>& regions() const { return regions_; }

  // That of the nearest region. A slice is written on its own, so on a stepped plate its regions go first.
  const Departure& at(const Plate& plate, PlatePoint place) const;

 private:
  std::array<int, 2> bucket_of(PlatePoint place) const;

  std::vector<Region> regions_;
  std::vector<double> azimuths_;
  // Square buckets of a few regions each, row by row.
  PlatePoint corner_;
  double bucket_um_ = 0;
  int side_ = 0;
  std::vector<std::vector<int>> buckets_;
};

}  // namespace twistbench
