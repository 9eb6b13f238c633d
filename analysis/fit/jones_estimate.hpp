#pragma once

#include <optional>
#include <span>

#include "analysis/optics/polarization.hpp"

namespace twistbench {

struct StatePair {
  Stokes input;
  Stokes output;
};

// The lossless element that best turns the inputs into the outputs. Its common phase cannot be measured, so it has a
// determinant of 1. Nothing unless two inputs are neither equal nor orthogonal.
std::optional<Jones> estimate_jones(std::span<const StatePair> pairs);

// Any lossless element delays one polarization behind the orthogonal one.
struct Retarder {
  double retardance = 0;   // from 0 to π: a Jones matrix holds no order
  double axis = 0;         // the azimuth of the fast polarization's ellipse
  double ellipticity = 0;  // of that ellipse: the angle whose tangent is the ratio of its axes, towards R
};
Retarder as_retarder(const Jones& element);

// |tr(U† V)|² / 4, extended to a mean of elements.
double process_fidelity(const Jones& measured, const StokesTransfer& predicted);

}  // namespace twistbench
