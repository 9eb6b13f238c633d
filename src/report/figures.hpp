#pragma once

#include "src/report/plot.hpp"
#include "src/store/results.hpp"
#include "src/store/results_folder.hpp"

// The figures that are saved as files.
namespace twistbench {

// Needs predictions.
Plot overlap_plot(const Results& results);

// For a single vector a point, against voltage.
Plot stokes_against_voltage(const Results& results);

// The residuals, each slice's own fitted values and the process fidelities, where there are any, by their file's name.
std::map<std::string, Plot> fit_plots(const Results& results);

// What a map of the prediction shows: [point][sector]. On a continuous plate the sectors are finer than the slices.
std::vector<std::vector<Stokes>> predicted_sectors(const Results& results, const Cell& cell);

// With `each_point`, every point gets one too.
void save_figures(const Results& results, ResultsFolder& folder, bool each_point);

}  // namespace twistbench
