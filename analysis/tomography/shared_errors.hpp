#pragma once

#include <utility>
#include <vector>

#include "analysis/optics/polarization.hpp"

namespace twistbench {

// A small linear change of (S0, S1, S2, S3), which moves all the vectors of a point together.
struct StokesChange {
  std::array<std::array<double, 4>, 4> matrix{};

  // Of a normalised vector, to first order. A part that is unknown counts as 0.
  Stokes shift_of(const Stokes& s) const;
  // The whole change: the new S0 over the old, and the new normalised vector.
  std::pair<double, Stokes> applied_to(const Stokes& s) const;
};

// One standard error of each independent cause that many vectors of a point share, such as a frame's gain.
struct SharedErrors {
  std::vector<StokesChange> of_sweep;  // the causes at one index are the same in every point
  std::vector<StokesChange> of_point;
};

}  // namespace twistbench
