#pragma once

#include "src/results/result_tables.hpp"

// The parts of the page that need no script, as HTML.
namespace twistbench {

// The first screen: the verdict, the warnings, and the overlaps as a table and a plot.
std::string overview_section(const Outcome& results);
std::string source_section(const Outcome& results);

// A table of texts, with the first row as its heading.
std::string html_table(const TextRows& rows, const std::string& id = "");

}  // namespace twistbench
