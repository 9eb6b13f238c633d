#pragma once

#include <string>

#include "analysis/tomography/shared_errors.hpp"
#include "analysis/tomography/stokes_maps.hpp"

namespace twistbench {

// As MeasuredPoint::preview.
std::string pack_preview(const StokesMaps& maps);
// One cell of a plane of s1, s2 or s3.
char preview_byte(double stokes_value);

// Applies S + change × S in each cell.
void correct_preview(const StokesChange& change, StokesMaps& maps);

}  // namespace twistbench
