#pragma once

#include <complex>
#include <vector>

#include "analysis/tomography/beam.hpp"
#include "analysis/tomography/survey.hpp"

namespace twistbench {

// The directed part of a pixel's structure tensor: (gx + i gy)², summed over frames. On average, noise adds nothing.
struct Grain {
  PixelVector place;
  std::complex<double> direction;
};

// Which way the polarization changes, at some hundreds of places in the beam.
std::vector<Grain> pattern_grains(std::span<const SurveyPoint> points, std::span<const PixelVector> shifts,
                                  const BeamOutline& beam);

struct PatternCenter {
  PixelVector center;
  double error = 0;
  double boundary_angle = 0;  // in the picture: where the changes repeat once a slice, if they do
};

// Behind any q-plate the polarization depends on the azimuth alone. This finds the point about which it changes least
// along the radius, or nothing if the frames show no such point.
std::optional<PatternCenter> find_pattern_center(std::span<const SurveyPoint> points,
                                                 std::span<const PixelVector> shifts, const BeamOutline& beam,
                                                 int slices);

}  // namespace twistbench
