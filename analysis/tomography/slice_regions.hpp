#pragma once

#include <vector>

#include "analysis/tomography/image.hpp"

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

// Columns [begin, end) of one row that lie in one slice.
struct Span {
  int begin = 0;
  int end = 0;
  int slice = 0;
};

struct SliceRegions {
  int slices = 0;
  std::vector<std::vector<Span>> rows;  // from left to right
  std::vector<long> pixels;             // in each slice

  SliceRegions(const Geometry& geometry, ImageSize size);
};

}  // namespace twistbench
