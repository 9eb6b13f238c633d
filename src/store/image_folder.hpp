#pragma once

#include "src/experiment/experiment.hpp"
#include "src/store/capture.hpp"

namespace twistbench {

// Sorts a user's folder into points, by voltage and then input. No pixel is read, and nothing is written.
Capture read_image_folder(const fs::path& folder, const Experiment& experiment);

}  // namespace twistbench
