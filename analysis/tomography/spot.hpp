#pragma once

#include "analysis/tomography/survey.hpp"

namespace twistbench {

// Where one frame has light.
struct Spot {
  PixelVector center;
  double radius = 0;  // of a disc with its area
};

// Bright and dim parts count nearly alike, so that a pattern on the beam moves the centre little. Nothing if there is
// only noise, or light everywhere.
std::optional<Spot> find_spot(const Image<float>& light);

struct CoarseAlignment {
  std::vector<PixelVector> shifts{};  // for each setting, with a mean of zero; empty if the frames lie close enough
  std::vector<PixelVector> centers{};
  bool is_doubtful = false;  // the light lies far apart, and nothing shows whether these shifts, or none, are right
};

// Shifts beyond the reach of `register_frames`, from the spot of each frame of whole pictures. They are taken only if
// the frames then agree much better, since a pattern puts light in different places too.
CoarseAlignment align_coarsely(const SurveyPoint& point, const std::vector<std::optional<Spot>>& spots,
                               bool is_patterned);

}  // namespace twistbench
