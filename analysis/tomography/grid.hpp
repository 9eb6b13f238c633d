#pragma once

#include <vector>

#include "analysis/model/pattern.hpp"
#include "analysis/tomography/slice_regions.hpp"

namespace twistbench {

// A plate as a picture shows it. The plate's own rotation counts, and not the geometry's.
struct PlateView {
  Plate plate;
  Geometry geometry;
  double pixel_um = 1;

  // In the laboratory's frame.
  PlatePoint place_of(PixelVector pixel) const;
};

// Squares of a picture, counted from its top-left corner. Each region is the part of one square in one slice, and on
// one side of any fold, where the twist jumps from 90° to -90°.
struct Grid : Regions {
  int side = 1;
  std::vector<int> slices{};  // of each region
  long unmapped_pixels = 0;   // left out, because they lie beyond a map of the plate

  // `fold_margin` pixels are left out on either side of a fold.
  Grid(const Regions& slice_regions, const PlateView& view, int square_side, double fold_margin);

  Regions joined_by_slice(int slice_count) const;
  // Some of the regions, spread over the picture. If they still have too many pixels, some bands of their rows.
  Grid sample(int most_regions, long most_pixels) const;
};

// The side of a square across which the alignment mostly turns by 15° or less.
int resolving_side(const Regions& slice_regions, const PlateView& view);

}  // namespace twistbench
