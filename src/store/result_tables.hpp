#pragma once

#include "src/store/results.hpp"
#include "src/text/table.hpp"

namespace twistbench {

std::string slices_csv(const Results& results);

// A row for each point, for the terminal and the report.
TextRows overlap_rows(const Results& results);

}  // namespace twistbench
