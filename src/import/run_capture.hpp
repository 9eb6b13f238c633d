#pragma once

#include "src/import/capture.hpp"

namespace twistbench {

// The finished points of a run, whole or partial, with the settings that the instruments read back.
Capture read_run(const fs::path& run);

}  // namespace twistbench
