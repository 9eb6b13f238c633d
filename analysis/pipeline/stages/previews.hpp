#pragma once

#include <string>

#include "analysis/tomography/shared_errors.hpp"
#include "analysis/tomography/stokes_maps.hpp"

namespace twistbench {

// As MeasuredPoint::preview.
std::string pack_preview(const StokesMaps& maps);
// One cell of a plane of s1, s2 or s3.
char preview_byte(double stokes_value);
inline double preview_value(char byte) {
  return byte == 0 ? std::numeric_limits<double>::quiet_NaN() : (static_cast<unsigned char>(byte) - 1) / 127.0 - 1;
}

// Applies S + change × S in each cell.
void correct_preview(const StokesChange& change, StokesMaps& maps);

}  // namespace twistbench
