#pragma once

#include <optional>
#include <span>

#include "analysis/fit/misfit.hpp"
#include "analysis/tomography/grid.hpp"
#include "analysis/tomography/pattern_center.hpp"

// Where a grating, a lens or a map lies in the picture.

namespace twistbench {

struct PoseRequest {
  PlateView view;  // with a rough centre, where that is to be found
  bool find_center = false;
  bool find_rotation = false;
  std::span<const Grain> grains{};
  // Small regions of the same view. Without them, only the directions of the pattern's lines count.
  const FitProblem* measured = nullptr;
};

struct Pose {
  PixelVector center;
  double rotation = 0;
  double center_error = 0;
  double rotation_error = 0;
  std::vector<Finding> findings{};
};

// First by the directions in which the polarization changes, which needs no model of the cell. A prediction then
// decides what those leave open, such as a grating's phase or a lens's rotation, and refines the rest.
Pose find_pose(const PoseRequest& request);

}  // namespace twistbench
