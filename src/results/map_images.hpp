#pragma once

#include "src/results/outcome.hpp"
#include "src/results/results_folder.hpp"

namespace twistbench {

// cell_maps.tif: each mapped key and its error, with the size of the Stokes maps. NaN where nothing is determined.
void save_cell_map_images(const Outcome& results, ResultsFolder& folder);

}  // namespace twistbench
