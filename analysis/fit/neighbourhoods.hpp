#pragma once

#include <span>
#include <vector>

#include "analysis/optics/plate.hpp"

namespace twistbench::maps {

// Regions gathered in coarse squares, which are wide enough to bridge the margins between slices.
struct Neighbourhoods {
  struct Square {
    std::vector<int> regions;
    std::vector<int> neighbours;  // the squares that touch it
  };

  explicit Neighbourhoods(std::span<const PlatePoint> centroids);

  std::vector<Square> squares;  // none is empty
};

}  // namespace twistbench::maps
