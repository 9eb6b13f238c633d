#pragma once

#include "src/report/plot.hpp"
#include "src/results/outcome.hpp"
#include "src/results/results_folder.hpp"

// The figures that are saved as files.
namespace twistbench {

// Needs predictions.
Plot overlap_plot(const Outcome& results);

// For a single vector a point, against voltage.
Plot stokes_against_voltage(const Outcome& results);

// The residuals, each slice's own fitted values and the process fidelities, where there are any, by their file's name.
std::map<std::string, Plot> fit_plots(const Outcome& results);

// With `each_point`, every point gets one too.
void save_figures(const Outcome& results, ResultsFolder& folder, bool each_point);

}  // namespace twistbench
