#pragma once

#include "analysis/tomography/beam.hpp"
#include "analysis/tomography/slice_regions.hpp"
#include "analysis/tomography/survey.hpp"

namespace twistbench {

// The largest circle about `center` that lies in the image and is, on average, still lit.
double lit_radius(const Image<float>& intensity, const BeamOutline& beam, PixelVector center);

// Narrows the radii to the rings whose slices look like those of the middle rings. That leaves out a defect at the
// centre, and light that passes beside the patterned area.
void trim_to_pattern(std::span<const SurveyPoint> points, std::span<const PixelVector> shifts, Geometry& geometry);

}  // namespace twistbench
