#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analysis/fit/map_fit.hpp"

namespace twistbench {

// The thickness as a plane and a paraboloid about the plate's centre, out to the outer radius.
struct ThicknessShape {
  double center_um = 0;
  double wedge_um = 0;         // from edge to edge
  double wedge_direction = 0;  // towards the thick side, counter-clockwise from the right of the picture
  double bow_um = 0;           // the edge less the centre
  double rest_um = 0;          // rms, beyond these and the errors
  double least_defect_um = 0;  // a smaller wedge or bow could be an error of the measurement
};

// Neighbouring regions whose angle departs from the design in one direction.
struct Patch {
  MapKey key = MapKey::kTwist;
  PixelVector center;
  double departure_deg = 0;  // at its worst
  double share = 0;          // of the determined regions
};

struct MapShape {
  double determined_share = 0;
  std::optional<ThicknessShape> thickness;
  std::vector<Patch> patches;  // the largest first
};

// From the determined regions. `radians_per_um` is the flat cell's retardance.
MapShape shape_of(const CellMaps& maps, std::span<const PixelVector> centroids, const Geometry& geometry,
                  double radians_per_um);

// What a user would say of it, and a warning if little is determined.
std::vector<Finding> describe(const MapShape& shape, const CellMaps& maps);

}  // namespace twistbench
