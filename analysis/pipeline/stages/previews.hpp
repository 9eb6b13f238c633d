#pragma once

#include <string>

#include "analysis/tomography/shared_errors.hpp"
#include "analysis/tomography/stokes_maps.hpp"

namespace twistbench {

// As MeasuredPoint::preview.
std::string pack_preview(const StokesMaps& maps);
// Applies S + change × S in each cell.
void correct_preview(const StokesChange& change, StokesMaps& maps);

}  // namespace twistbench
