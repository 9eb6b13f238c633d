#pragma once

#include "analysis/tomography/survey.hpp"

namespace twistbench {

// The spokes between the slices, as each analyser setting shows them.
struct Spokes {
  std::vector<PixelVector> centers;  // for each setting
  std::vector<double> center_errors{};
  double angle = 0;  // of one spoke in the picture
  double angle_error = 0;
  double blur = 0;  // of a boundary, as a Gaussian's standard deviation
};

// What a frame is divided by, to take out the beam's profile. The sharp S0 needs shifts that are right already.
enum class Envelope { kSmooth, kSharp };

// Measures where each boundary crosses many rings in every frame, and fits the spokes to that, from a start that is
// right within a fraction of a slice. A setting whose frames show no boundaries gets a large error. Nothing if there
// are hardly any boundaries at all.
std::optional<Spokes> fit_spokes(std::span<const SurveyPoint> points, Spokes start, int slices, double outer_radius,
                                 Envelope envelope);

}  // namespace twistbench
