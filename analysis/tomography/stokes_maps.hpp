#pragma once

#include "analysis/tomography/analyser.hpp"
#include "analysis/tomography/frame.hpp"

namespace twistbench {

// S0 in counts, then s1, s2, s3. NaN where a pixel is masked or a parameter is not measured.
using StokesMaps = std::array<Image<float>, 4>;

// Reuses the storage of `maps`.
void compute_stokes_maps(std::span<const Frame> frames, const StokesEstimator& estimator, StokesMaps& maps);

struct Crop;
// A part of the maps, with each bin's vector from its summed light.
StokesMaps cropped(const StokesMaps& maps, const Crop& crop);

// A square of `side` pixels with its top-left corner at (left, top), shown in cells x cells.
struct Viewport {
  double left = 0;
  double top = 0;
  double side = 0;
  int cells = 0;
};

// Small maps for display, each cell from intensities summed over a sample of its pixels.
StokesMaps compute_preview(std::span<const Frame> frames, const StokesEstimator& estimator, const Viewport& view);

}  // namespace twistbench
