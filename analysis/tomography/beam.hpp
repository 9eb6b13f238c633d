#pragma once

#include <optional>

#include "analysis/tomography/image.hpp"

namespace twistbench {

struct BeamOutline {
  PixelVector centroid;
  double radius = 0;       // about the centroid; for a Gaussian, its 1/e² radius
  double floor = 0;        // the intensity that counts as no light
  double edge_level = 0;   // the intensity at the outline
  bool has_rival = false;  // another patch could be the beam
};

// The broadest patch of polarized light, which a small spot beside it does not outweigh even if it is far brighter.
// Without a known dark level, the image's darkest parts stand in for it. Nothing if there is only noise.
std::optional<BeamOutline> find_beam(const Image<float>& intensity, const Image<float>& polarized, bool dark_known);

}  // namespace twistbench
