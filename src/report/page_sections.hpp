#pragma once

#include "src/report/plot.hpp"
#include "src/results/result_tables.hpp"

// The parts of the page that need no script, as HTML.
namespace twistbench {

// The first screen: the verdict, the warnings, and the overlaps as a table and a plot.
// For the header: that the sweep is going on, or why it stopped. Empty for one that finished.
std::string sweep_state(double next_within_s, const std::string& stopped);

std::string overview_section(const Outcome& results);
std::string source_section(const Outcome& results);

// The maps of the cell and of its Jones matrices. Empty without any.
std::string maps_section(const Outcome& results);

// The figure and its numbers, to which the page's script adds the buttons that save them.
std::string html_figure(const Figure& figure, bool is_simulated, const std::string& id = "");
// A table of texts, with the first row as its heading.
std::string html_table(const TextRows& rows, const std::string& id = "");

}  // namespace twistbench
