#pragma once

#include <span>

#include "analysis/fit/observation.hpp"
#include "analysis/optics/prediction.hpp"

namespace twistbench {

struct Orientation {
  double rotation = 0;                 // in (-π, π]
  double step = 0;                     // between the rotations that were tried
  std::optional<std::string> warning;  // `finding` in words; only find_orientation fills it in
  std::optional<Finding> finding{};    // if a different rotation fits nearly as well
};

// Boundaries give a plate's rotation only up to a whole slice. This picks the rotation whose prediction fits best,
// allowing for a thickness that is up to a quarter off. The observed bins start at `first_boundary`; on a continuous
// plate they may be finer than its slices. A uniform cell is tried at every degree.
Orientation best_orientation(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                             double first_boundary);
// The same, with the finding in words too.
Orientation find_orientation(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                             double first_boundary);

}  // namespace twistbench
