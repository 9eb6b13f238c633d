#include "src/report/page_sections.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/model/cell_parameters.hpp"
#include "src/findings/wording.hpp"
#include "src/platform/installation.hpp"
#include "src/report/figures.hpp"
#include "src/report/markup.hpp"
#include "src/report/page_assets.hpp"
#include "src/report/region_figures.hpp"
#include "src/results/result_tables.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::string verdict(const Outcome& results) {
  const std::size_t points = results.measured.points.size();
  const std::size_t slices = results.measured.points.front().slices.size();
  const std::string scope = fmt::format("{} point{}{}", points, points == 1 ? "" : "s",
                                        slices > 1 ? fmt::format(" of {} slices", slices) : "");
  if (!results.predicted) return fmt::format("Measurements of {}, without a prediction.", scope);
  if (std::isnan(results.predicted->nominal.overlap_mean))
    return fmt::format("{}. There is no overlap, since not all of s1, s2 and s3 were measured.", scope);
  const auto& fit = results.predicted->fit;
  return fmt::format(
      "The mean overlap with the nominal cell is <strong>{}</strong>, over {}.{}",
      fixed(results.predicted->nominal.overlap_mean, 4), scope,
      fit ? fmt::format(" With the fitted cell it is <strong>{}</strong>.", fixed(fit->comparison.overlap_mean, 4))
          : "");
}

std::string warning_list(const Outcome& results) {
  std::string items;
  for (const Finding& finding : results.warnings()) items += "<li>" + escape_markup(word(finding)) + "</li>";
  return items.empty() ? R"(<p class="quiet">No warnings.</p>)" : R"(<ul id="warnings">)" + items + "</ul>";
}

std::string with_error(double value, std::optional<double> error, const char* unit) {
  return fmt::format("{:.2f}{}{}", value, error ? fmt::format(" ± {:.2g}", *error) : "", unit);
}

void add_geometry(const MeasuredGeometry& located, TextRows& rows) {
  const Geometry& geometry = located.geometry;
  const auto origin = [](bool found) { return found ? " (found)" : " (given)"; };
  rows.push_back({"Centre (column, row)", fmt::format("{:.2f}, {}{}", geometry.center.x,
                                                      with_error(geometry.center.y, located.center_error, " px"),
                                                      origin(located.center_error.has_value()))});
  rows.push_back(
      {"Rotation",
       with_error(degrees(geometry.rotation),
                  located.rotation_error ? std::optional(degrees(*located.rotation_error)) : std::nullopt, "°") +
           origin(located.rotation_error.has_value())});
  rows.push_back(
      {"Radii", fmt::format("{:.1f} to {:.1f} px{}, leaving out {:.1f} px beside each boundary", geometry.inner_radius,
                            geometry.outer_radius, origin(located.radii_found), geometry.margin)});
  for (const SettingShift& shift : located.shifts) {
    rows.push_back({"Shift of " + shift.setting,
                    shift.error
                        ? fmt::format("{:.2f}, {}", shift.shift.x, with_error(shift.shift.y, shift.error, " px"))
                        : "not measured"});
  }
}

void add_self_calibration(const AnalyserCheck& check, TextRows& rows) {
  rows.push_back({"Self-calibration", check.applied ? "applied" : "not applied"});
  for (const auto& [name, found] :
       {std::pair{"Waveplate's retardance", check.retardance}, {"Waveplate's zero", check.waveplate_zero}}) {
    if (found) rows.push_back({name, with_error(degrees(found->value), degrees(found->error), "°")});
  }
  if (check.flicker) rows.push_back({"Flicker", fmt::format("{:.2f}% rms", 100 * *check.flicker)});
  for (const auto& [name, measure] : {std::pair{"Disagreement of the frames, over S0", &Consistency::power_mismatch},
                                      {"Spread of the degree of polarization", &Consistency::dop_spread}}) {
    if (check.reach <= BenchErrors::Reach::kScatter || std::isnan(check.before.*measure)) continue;
    rows.push_back(
        {name, fmt::format("{:.4f} as measured, {:.4f} self-calibrated", check.before.*measure, check.after.*measure)});
  }
}

}  // namespace

std::string html_table(const TextRows& rows, const std::string& id) {
  std::string html = R"(<div class="scroll">)" + (id.empty() ? "<table>" : fmt::format(R"(<table id="{}">)", id));
  for (const std::vector<std::string>& row : rows) {
    const char* tag = &row == rows.data() ? "th" : "td";
    html += "<tr>";
    for (const std::string& cell : row) html += fmt::format("<{0}>{1}</{0}>", tag, escape_markup(cell));
    html += "</tr>\n";
  }
  return html + "</table></div>";
}

std::string html_figure(const Figure& figure, bool is_simulated, const std::string& id) {
  Panel panel = figure.panel;
  if (is_simulated || std::ranges::any_of(figure.rows, &FigureRow::is_simulated))
    panel.svg += svg_text(panel.width - 2, panel.height - 3, "simulated", "end", R"(font-size="10" fill="#888")");
  return fmt::format(R"(<figure{} data-name="{}" data-csv="{}">{}</figure>)", id.empty() ? "" : " id=\"" + id + '"',
                     escape_markup(figure.name), escape_markup(figure.csv(is_simulated)), svg_figure({panel}, 1));
}

std::string maps_section(const Outcome& results) {
  const auto row_of = [&](const std::vector<Figure>& figures) {
    std::string html = R"(<div class="row">)";
    for (const Figure& figure : figures) html += html_figure(figure, results.origin.simulated);
    return html + "</div>";
  };
  std::string html;
  if (const std::vector<Figure> figures = cell_map_figures(results); !figures.empty()) {
    const FitResults& fit = *results.predicted->fit;
    html += fmt::format(
        R"(<section id="cell-maps"><h2>Maps of the cell</h2><p>{}</p>{}<p class="quiet">Grey is not determined.</p></section>)",
        escape_markup(join(word_all(describe(fit.shape, *fit.maps), Finding::Severity::kNote), " ")), row_of(figures));
  }
  if (const std::vector<Figure> figures = jones_map_figures(results, 1); !figures.empty()) {
    html += fmt::format(
        R"(<section id="jones-maps"><h2>The plate as a retarder</h2>{}<p class="quiet">From each region's Jones matrix, )"
        "with no model of the cell. jones_maps.csv has every voltage.</p></section>",
        row_of(figures));
  }
  return html;
}

std::string sweep_state(double next_within_s, const std::string& stopped) {
  if (!stopped.empty())
    return fmt::format(R"(<div id="sweep-state" class="stopped">The sweep stopped: {}</div>)", escape_markup(stopped));
  if (next_within_s == 0) return "";
  return fmt::format(R"(<div id="sweep-state" class="badge" data-written="{}" data-next-within="{:.0f}">)"
                     "Written during the sweep; reloads by itself</div><script>{}</script>",
                     timestamp(), next_within_s, page_overdue_script());
}

std::string overview_section(const Outcome& results) {
  const Origin& origin = results.origin;
  const std::vector<MeasuredPoint>& points = results.measured.points;
  std::string plot;
  std::string account;
  if (results.predicted) {
    plot = html_figure(Figure::of("overlap", overlap_plot(results)), origin.simulated, "overview-plot");
    if (results.predicted->account.size() > 1)
      account = html_table(account_rows(results.predicted->account), "account");
  } else if (points.size() > 1 && points.front().slices.size() == 1 && points.front().label.voltage) {
    plot = html_figure(Figure::of("stokes", stokes_against_voltage(results, 0, points.front().label.input.label)),
                       origin.simulated, "overview-plot");
  }
  return fmt::format(
      R"(<header><h1>{}</h1>{}{}</header><p id="verdict">{}</p>{}{}<div class="row" id="overview">{}{}</div>)",
      escape_markup(origin.name), origin.simulated ? R"(<span class="badge">Simulated data</span>)" : "",
      sweep_state(origin.next_within_s, origin.stopped), verdict(results), account, warning_list(results),
      html_table(overlap_rows(results), "overlaps"), plot);
}

std::string source_section(const Outcome& results) {
  const Origin& origin = results.origin;
  TextRows rows{{"What", "Value"}, {"Analysed by", fmt::format("twistbench {}", program_version())}};
  rows.push_back({"Sign of s3", results.s3_convention()});
  for (const auto& [name, value] : origin.provenance) rows.push_back({name, value});
  if (const auto& predicted = results.predicted) {
    const Cell& cell = predicted->cell;
    std::string text = cell.material.name.empty() ? "own material" : cell.material.name;
    for (const CellParameter& parameter : cell_parameters()) {
      if (parameter.shown != nullptr)
        text += ", " + fmt::format(fmt::runtime(parameter.shown), parameter.access.get(cell, predicted->wavelength_nm));
    }
    rows.push_back({"Nominal cell", text});
    rows.push_back(
        {"Prediction", fmt::format("{} model, {} solver, {:.6g} nm",
                                   predicted->method.model == OpticalModel::kExact ? "exact" : "paper's",
                                   predicted->method.genetic ? "genetic" : "direct", predicted->wavelength_nm)});
  }
  if (results.measured.analyser) add_self_calibration(*results.measured.analyser, rows);
  if (results.measured.geometry) add_geometry(*results.measured.geometry, rows);
  std::string notes;
  for (const std::string& note : results.notes()) notes += escape_markup(note) + "\n";
  return fmt::format("<section><h2>Where the data came from</h2>{}<pre>{}</pre></section>", html_table(rows, "source"),
                     notes);
}

}  // namespace twistbench
