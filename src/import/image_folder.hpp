#pragma once

#include "src/experiment/image_spec.hpp"
#include "src/import/capture.hpp"

namespace twistbench {

// Sorts a user's folder into points, by voltage and then input. No pixel is read, and nothing is written.
Capture read_image_folder(const fs::path& folder, const ImportOptions& options);

}  // namespace twistbench
