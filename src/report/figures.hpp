#pragma once

#include "src/report/branches.hpp"
#include "src/report/plot.hpp"
#include "src/results/outcome.hpp"
#include "src/results/results_folder.hpp"

// The plots of an analysis, for the page and as files.
namespace twistbench {

std::vector<Branch> branches_of(const Outcome& results);

// Needs predictions.
Plot overlap_plot(const Outcome& results);
// One slice's data, with the curves of the fitted cell or else the nominal one.
Plot stokes_against_voltage(const Outcome& results, std::size_t slice, const std::string& input);
// The residuals, each slice's own fitted values and the process fidelities, where there are any.
std::vector<Figure> fit_figures(const Outcome& results);

// With `each_point`, every point gets one too.
void save_figures(const Outcome& results, ResultsFolder& folder, bool each_point);

}  // namespace twistbench
