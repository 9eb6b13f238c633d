#pragma once

#include "drivers/generator/scpi_dialect.hpp"
#include "src/platform/files.hpp"

namespace twistbench {

ScpiDialect load_dialect(const fs::path& file);

// The user's dialects, from a dialects/ folder beside the experiment file, and then the built-in ones.
std::vector<ScpiDialect> load_dialects(const fs::path& experiment_folder);

}  // namespace twistbench
