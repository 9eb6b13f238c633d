#pragma once

#include <vector>

#include "analysis/tomography/image.hpp"
#include "analysis/tomography/regions.hpp"

namespace twistbench {

enum class Mirror { kNone, kLeftRight, kTopBottom };

// Where the plate lies in the picture. Lengths are in pixels.
struct Geometry {
  PixelVector center;
  double inner_radius = 0;
  double outer_radius = 0;
  double rotation = 0;  // in the laboratory, whatever the mirror
  double margin = 0;    // left out on each side of a boundary
  int slices = 1;
  Mirror mirror = Mirror::kNone;

  // Converts between a laboratory angle and one in the picture, counter-clockwise as displayed. Its own inverse.
  double mirrored(double angle) const;
};

// Wide enough for a focused image and for the blur that was measured, but never the whole of a slice.
double default_margin(double outer_radius, int slices, double blur);

// The regions that are angular slices of a ring.
struct SliceRegions : Regions {
  int slices = 0;

  SliceRegions(const Geometry& geometry, ImageSize size);
};

}  // namespace twistbench
