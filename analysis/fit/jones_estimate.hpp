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

// |tr(U† V)|² / 4, extended to a mean of elements.
double process_fidelity(const Jones& measured, const StokesTransfer& predicted);

}  // namespace twistbench
