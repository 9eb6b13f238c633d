#include "src/report/report.hpp"

#include <fmt/core.h>

#include "src/report/fit_section.hpp"
#include "src/report/markup.hpp"
#include "src/report/page_assets.hpp"
#include "src/report/page_data.hpp"
#include "src/report/page_sections.hpp"
#include "src/results/results_folder.hpp"

namespace twistbench {
namespace {

constexpr std::string_view kGallery =
    R"(<section id="all-points"><h2>Every point</h2><div class="row" id="gallery"></div></section>)";

}  // namespace

// The policy lets nothing be fetched, whatever a user's text might hold.
std::string html_page(std::string_view name, std::string_view body, std::string_view head) {
  return fmt::format(R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>{}{}twistbench report</title>{}<style>{}</style></head>
<body>{}</body></html>
)",
                     escape_markup(name), name.empty() ? "" : " – ", head, page_style(), body);
}

std::string report_html(const Outcome& results) {
  return html_page(
      results.origin.name,
      fmt::format(R"({}{}{}{}{}{}<script type="application/json" id="data">{}</script><script>"use strict";
{}{}</script>)",
                  overview_section(results), maps_section(results), page_explorer(), fit_section(results), kGallery,
                  source_section(results), page_data(results), page_saving_script(), page_scripts()));
}

std::string waiting_report_html(double next_within_s, const std::string& stopped) {
  return html_page("",
                   fmt::format("<header><h1>twistbench report</h1>{}</header><p>{}.</p>",
                               sweep_state(next_within_s, stopped), kNoPointYet),
                   stopped.empty() ? R"(<meta http-equiv="refresh" content="3">)" : "");
}

}  // namespace twistbench
