#pragma once

#include "src/results/results_folder.hpp"
#include "src/results/stored_results.hpp"

namespace twistbench {

// Overlays several results: report.html, its figures, and compared.csv. Returns the table at the top of the page.
TextRows write_comparison(const std::vector<StoredResults>& results, ResultsFolder& out);

}  // namespace twistbench
