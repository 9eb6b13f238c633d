#pragma once

#include "analysis/optics/plate.hpp"
#include "src/platform/files.hpp"

namespace twistbench {

// From any image or text matrix of one page. Each value is multiplied by `unit`. Failures are InputError.
PlateMap load_plate_map(const fs::path& file, double pixel_um, double unit);

}  // namespace twistbench
