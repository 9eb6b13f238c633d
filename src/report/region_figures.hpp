#pragma once

#include "src/report/plot.hpp"
#include "src/results/outcome.hpp"

// Pictures with a value for each region of the grid. Each function gives none where the results have no such maps.
namespace twistbench {

// The thickness, each angle's departure from the design, and the overlap on voltages that the fit was not shown.
std::vector<Figure> cell_map_figures(const Outcome& results);
// The retardance and the fast axis, at no more than so many voltages.
std::vector<Figure> jones_map_figures(const Outcome& results, std::size_t most_voltages);

}  // namespace twistbench
