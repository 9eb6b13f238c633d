#pragma once

#include <span>
#include <vector>

#include "analysis/model/footprints.hpp"
#include "analysis/tomography/analyser.hpp"
#include "analysis/tomography/frame.hpp"
#include "analysis/tomography/grid.hpp"

namespace twistbench {

// Where the pixels of some regions lie on the plate.
struct RegionPlaces {
  Footprints footprints;
  std::vector<PixelVector> centroids;
};

// How much each pixel counts. With frames, those that they mask do not count, and the others count alike or by their
// S0.
struct PixelWeights {
  std::span<const Frame> frames{};
  const StokesEstimator* by_light = nullptr;
};

// The part of a region in each square of `block` pixels becomes four places with the same centroid and spread, which
// give the mean of anything smooth to second order. With a block of 1 or 2, each pixel is a place.
RegionPlaces places_of(const Regions& regions, const PlateView& view, int block, const PixelWeights& weights = {});

}  // namespace twistbench
