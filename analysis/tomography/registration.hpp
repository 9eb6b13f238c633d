#pragma once

#include "analysis/tomography/survey.hpp"

namespace twistbench {

struct ShiftEstimate {
  std::vector<PixelVector> shifts;  // for each setting
  std::vector<double> errors;
  double remaining_misfit = 1;  // as a share of that at the start
};

// Frames behind different analyser settings look different, but combinations such as H + V - D - A must
// vanish at every pixel. This finds the shifts that make them vanish best within `radius` of `center`.
// Settings marked in `held` keep their starting shift; if there are none, the shifts have a mean of zero.
// Nothing if the settings have no such combination.
std::optional<ShiftEstimate> register_by_redundancy(std::span<const SurveyPoint> points, PixelVector center,
                                                    double radius, const std::vector<PixelVector>& start,
                                                    const std::vector<bool>& held);

}  // namespace twistbench
