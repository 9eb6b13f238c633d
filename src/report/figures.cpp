#include "src/report/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "src/report/map_panels.hpp"
#include "src/report/region_figures.hpp"
#include "src/results/summary.hpp"

namespace twistbench {
namespace {

// The cell that the figures draw: the fitted one if there is any.
struct ShownCell {
  const char* name;
  const Comparison& comparison;
  const Illustration& illustration;
};

std::optional<ShownCell> shown_cell(const Outcome& results) {
  const auto& predicted = results.predicted;
  if (!predicted) return std::nullopt;
  if (predicted->fit) return ShownCell{"fitted", predicted->fit->comparison, predicted->fit->illustration};
  return ShownCell{"nominal", predicted->nominal, predicted->illustration};
}

std::string dots_and_lines(const std::optional<ShownCell>& cell) {
  return cell ? fmt::format("Dots: measured. Lines: the {} cell", cell->name) : "Measured";
}

// A sweep that goes up and down several times has several branches of each name.
void add_once_to_legend(Series series, Plot& plot) {
  series.description = series.name;
  if (std::ranges::count(plot.series, series.name, &Series::name) > 0) series.name.clear();
  plot.series.push_back(std::move(series));
}

Series predicted_curve(const Outcome& results, const ShownCell& cell, const Branch& branch, std::size_t slice, int k) {
  Series curve{"", k, branch.is_falling ? Stroke::kDashed : Stroke::kLine};
  curve.description = fmt::format("{} s{}{}", cell.name, k + 1, branch.suffix);
  for (const std::size_t p : branch.points) {
    for (const CurveStep& step : cell.illustration.approaches[p]) curve.add(step.voltage.volts, step.slices[slice][k]);
    curve.add(results.measured.points[p].label.voltage->vpp.volts,
              cell.comparison.points[p].slices[slice].predicted[k]);
  }
  return curve;
}

Plot stokes_against_twist(const Outcome& results, std::size_t p) {
  const std::optional<ShownCell> cell = shown_cell(results);
  Plot plot{dots_and_lines(cell), results.twists.empty() ? "slice" : "twist (°)", "Stokes parameter"};
  const std::vector<SliceVector>& slices = results.measured.points[p].slices;
  for (int k = 0; k < 3; ++k) {
    Series measured{fmt::format("s{}", k + 1), k, Stroke::kDots};
    Series predicted{"", k, Stroke::kLine};
    for (std::size_t i = 0; i < slices.size(); ++i) {
      const double x = results.twists.empty() ? i : degrees(results.twists[i]);
      measured.add(x, slices[i].s[k], slices[i].error(k));
      if (cell) predicted.add(x, cell->comparison.points[p].slices[i].predicted[k]);
    }
    std::ranges::sort(predicted.points);
    plot.series.insert(plot.series.end(), {measured, predicted});
  }
  return plot;
}

Plot residual_plot(const Outcome& results) {
  constexpr std::size_t kMostSlices = 2000;
  const std::vector<MeasuredPoint>& points = results.measured.points;
  const std::size_t slices = points.front().slices.size();
  const std::size_t stride = 1 + points.size() * slices / kMostSlices;
  Plot plot{stride > 1 ? "Residuals of the fit, for some of the slices" : "Residuals of the fit",
            "voltage at the cell (Vpp)", "measured minus fitted"};
  for (int k = 0; k < 3; ++k) {
    Series& series = plot.series.emplace_back(Series{fmt::format("s{}", k + 1), k, Stroke::kDots});
    for (std::size_t i = 0; i < points.size() * slices; i += stride) {
      const SliceComparison& fitted = results.predicted->fit->comparison.points[i / slices].slices[i % slices];
      const MeasuredPoint& point = points[i / slices];
      series.add(point.label.voltage->vpp.volts, point.slices[i % slices].s[k] - fitted.predicted[k]);
    }
  }
  return plot;
}

std::vector<Panel> map_panels(const Outcome& results, std::size_t p) {
  const MeasuredGeometry& located = *results.measured.geometry;
  const std::string_view preview = results.measured.points[p].preview;
  const std::size_t plane = preview.size() / 4;
  std::vector<Panel> panels;
  for (int k = 1; k <= 3; ++k)
    panels.push_back(
        preview_map(fmt::format("measured s{}", k), preview.substr(k * plane, plane), located.viewport.cells));
  panels.push_back(stokes_colour_bar());
  const std::optional<ShownCell> cell = shown_cell(results);
  for (int k = 0; k < 3 && cell; ++k) {
    const std::string title = fmt::format("{} cell's s{}", cell->name, k + 1);
    if (!cell->illustration.pictures.empty()) {
      panels.push_back(preview_map(title, std::string_view(cell->illustration.pictures[p]).substr(k * plane, plane),
                                   located.viewport.cells));
      continue;
    }
    std::vector<double> values;
    for (const Stokes& sector : cell->illustration.sectors[p]) values.push_back(sector[k]);
    panels.push_back(sector_map(title, values, located.geometry));
  }
  return panels;
}

// A panel for each input, of a few slices that are spread around the plate.
std::vector<Panel> voltage_panels(const Outcome& results, int& columns) {
  constexpr std::size_t kMostSlices = 16;
  const std::size_t slices = results.measured.points.front().slices.size();
  std::vector<std::string> inputs;
  for (const Branch& branch : branches_of(results)) {
    if (branch.points.size() > 1 && std::ranges::count(inputs, branch.input) == 0) inputs.push_back(branch.input);
  }
  std::vector<Panel> panels;
  for (const std::string& input : inputs) {
    for (std::size_t slice = 0; slice < slices; slice += 1 + (slices - 1) / kMostSlices)
      panels.push_back(stokes_against_voltage(results, slice, input).draw(560, 380));
  }
  columns = slices > 1 ? 4 : 2;
  return panels;
}

}  // namespace

std::vector<Branch> branches_of(const Outcome& results) {
  std::vector<SweepStep> steps;
  steps.reserve(results.measured.points.size());
  for (const MeasuredPoint& point : results.measured.points)
    steps.push_back({point.label.input.label, point.label.voltage ? point.label.voltage->vpp.volts : kUnknownValue});
  return branches_of(steps);
}

Plot overlap_plot(const Outcome& results) {
  const Predictions& predicted = *results.predicted;
  Plot plot{"Overlap against voltage", "voltage at the cell (Vpp)",
            predicted.overlap_of_regions ? "mean overlap of the regions" : "mean overlap of the slices"};
  const std::vector<Branch> branches = branches_of(results);
  const bool has_inputs = branches.back().input_number > 0;
  const auto add_series = [&](const Comparison& comparison, const std::string& name, int colour, bool has_dots) {
    for (const Branch& branch : branches) {
      const Stroke plain = branch.is_falling ? Stroke::kDashed : Stroke::kLine;
      const Stroke marked = branch.is_falling ? Stroke::kRingsAndDashes : Stroke::kDotsAndLine;
      Series series{name + branch.suffix, has_inputs ? 3 * branch.input_number + colour : colour,
                    has_dots ? marked : plain};
      for (const std::size_t p : branch.points) {
        const PointComparison& point = comparison.points[p];
        series.add(results.measured.points[p].label.voltage->vpp.volts, point.overlap_mean,
                   has_dots ? point.overlap_sem : 0);
      }
      add_once_to_legend(std::move(series), plot);
    }
  };
  if (predicted.method.model != OpticalModel::kPaper) add_series(predicted.paper, "paper's model", 1, false);
  add_series(predicted.nominal, "nominal cell", 0, true);
  if (predicted.fit) add_series(predicted.fit->comparison, "fitted cell", 2, true);
  return plot;
}

std::vector<Figure> fit_figures(const Outcome& results) {
  std::vector<Figure> figures;
  if (!results.predicted) return figures;
  const Predictions& predicted = *results.predicted;
  if (predicted.fit) figures.push_back(Figure::of("fit_residuals", residual_plot(results)));
  for (std::size_t i = 0; i < predicted.slice_fit_keys.size(); ++i) {
    const bool is_twist = predicted.slice_fit_keys[i] == "twist_deg";
    Series series{"", 0, Stroke::kDots};
    for (std::size_t slice = 0; slice < predicted.slice_fits.size(); ++slice) {
      if (predicted.slice_fits[slice].empty()) continue;
      const FittedValue& fitted = predicted.slice_fits[slice][i];
      series.add(slice, fitted.value - (is_twist ? fitted.nominal : 0), fitted.error);
    }
    figures.push_back(Figure::of(
        "slice_" + predicted.slice_fit_keys[i],
        {"Each slice fitted alone", "slice", is_twist ? "twist minus the cell's (°)" : "thickness (µm)", {series}}));
  }
  if (results.jones.empty()) return figures;
  Series nominal{"nominal cell", 0, Stroke::kDots};
  Series fitted{predicted.fit ? "fitted cell" : "", 2, Stroke::kDots};
  for (const MeasuredJones& measured : results.jones) {
    nominal.add(measured.voltage->vpp.volts, measured.fidelity);
    fitted.add(measured.voltage->vpp.volts, measured.fitted_fidelity);
  }
  figures.push_back(Figure::of(
      "process_fidelity",
      {"Each slice's measured Jones matrix", "voltage at the cell (Vpp)", "process fidelity", {nominal, fitted}}));
  return figures;
}

Plot stokes_against_voltage(const Outcome& results, std::size_t slice, const std::string& input) {
  const std::vector<MeasuredPoint>& points = results.measured.points;
  const std::optional<ShownCell> cell = shown_cell(results);
  const std::string where = points.front().slices.size() > 1 ? fmt::format("Slice {}, input", slice) : "Input";
  Plot plot{fmt::format("{} {}. {}", where, input, dots_and_lines(cell)), "voltage at the cell (Vpp)",
            "Stokes parameter"};
  for (Branch& branch : branches_of(results)) {
    if (branch.input != input) continue;
    if (branch.suffix.starts_with(", input "))
      branch.suffix.erase(0, std::string_view(", input ").size() + input.size());
    for (int k = 0; k < 3; ++k) {
      Series measured{fmt::format("s{}{}", k + 1, branch.suffix), k,
                      branch.is_falling ? Stroke::kRings : Stroke::kDots};
      for (const std::size_t p : branch.points)
        measured.add(points[p].label.voltage->vpp.volts, points[p].slices[slice].s[k],
                     points[p].slices[slice].error(k));
      add_once_to_legend(std::move(measured), plot);
      if (cell) plot.series.push_back(predicted_curve(results, *cell, branch, slice, k));
    }
  }
  return plot;
}

void save_figures(const Outcome& results, ResultsFolder& folder, bool each_point) {
  const Measurements& measured = results.measured;
  const auto save = [&](const std::string& name, const std::vector<Panel>& panels, int columns, std::string heading) {
    if (results.origin.simulated) heading += heading.empty() ? "Simulated data" : " (simulated data)";
    folder.write("figures/" + name + ".svg", svg_figure(panels, columns, heading).append(kFigureMark));
  };
  const bool sliced = measured.points.front().slices.size() > 1;
  if (results.predicted) save("overlap", {overlap_plot(results).draw(560, 380)}, 1, "");
  int columns = 1;
  if (const std::vector<Panel> panels = voltage_panels(results, columns); !panels.empty())
    save("stokes", panels, columns, "");
  for (const Figure& figure : fit_figures(results)) save(figure.name, {figure.panel}, 1, "");
  for (const auto& [name, figures] :
       {std::pair{"cell_maps", cell_map_figures(results)}, {"jones_maps", jones_map_figures(results, 6)}}) {
    std::vector<Panel> panels(figures.size());
    std::ranges::transform(figures, panels.begin(), &Figure::panel);
    if (!panels.empty()) save(name, panels, panels.size() > 4 ? 4 : 2, "");
  }
  if (!each_point) return;

  for (std::size_t p = 0; p < measured.points.size(); ++p) {
    const PointLabel& label = measured.points[p].label;
    const std::string stem = fs::path(map_file_name(label)).stem().string();
    if (measured.geometry) save(stem + "_maps", map_panels(results, p), 4, label.describe());
    if (sliced) save(stem + "_slices", {stokes_against_twist(results, p).draw(560, 380)}, 1, label.describe());
  }
}

}  // namespace twistbench
