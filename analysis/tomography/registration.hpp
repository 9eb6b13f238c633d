#pragma once

#include "analysis/tomography/survey.hpp"

namespace twistbench {

struct ShiftEstimate {
  std::vector<PixelVector> shifts;  // for each setting
  std::vector<double> errors;
  double remaining_misfit = 1;  // as a share of that at the start
};

enum class Likeness {
  // Frames behind different analyser settings look different, but combinations such as H + V - D - A must vanish at
  // every pixel. Behind a uniform cell that leaves most shifts open.
  kRedundant,
  // Behind a uniform cell every frame is the same picture, brighter or darker.
  kProportional,
};

// The shifts that make the likeness hold best within `radius` of `center`. Settings marked in `held` keep their
// starting shift; if there are none, the shifts have a mean of zero. Nothing if the frames have no such likeness.
std::optional<ShiftEstimate> register_frames(std::span<const SurveyPoint> points, Likeness likeness, PixelVector center,
                                             double radius, const std::vector<PixelVector>& start,
                                             const std::vector<bool>& held);

// The share of the frames' squared light that these shifts leave without the likeness.
double unlikeness(std::span<const SurveyPoint> points, Likeness likeness, PixelVector center, double radius,
                  const std::vector<PixelVector>& shifts);

}  // namespace twistbench
