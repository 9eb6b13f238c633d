#pragma once

#include "src/results/outcome.hpp"

namespace twistbench {

// A whole page with the report's style. `name` goes into its title.
std::string html_page(std::string_view name, std::string_view body, std::string_view head = "");

// One HTML file that needs no network.
std::string report_html(const Outcome& results);

// Stands in for the report until a sweep's first point is analysed, and reloads unless the sweep has stopped.
std::string waiting_report_html(double next_within_s, const std::string& stopped = "");

}  // namespace twistbench
