#pragma once

#include "src/import/stokes_csv.hpp"
#include "src/platform/files.hpp"

namespace twistbench {

// A polarimeter's time series, or a folder of them, as a point for each. The names give the voltages and inputs.
// Nothing if the path is something else.
std::optional<VectorTable> read_polarimeter_exports(const fs::path& path, const ImportOptions& options);

}  // namespace twistbench
