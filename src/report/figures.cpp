#include "src/report/figures.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "src/report/map_panels.hpp"
#include "src/results/summary.hpp"

namespace twistbench {
namespace {

std::vector<std::string> input_labels(const Outcome& results) {
  std::vector<std::string> labels;
  for (const MeasuredPoint& point : results.measured.points) {
    if (std::ranges::count(labels, point.label.input.label) == 0) labels.push_back(point.label.input.label);
  }
  return labels;
}

Plot stokes_against_twist(const Outcome& results, std::size_t p) {
  Plot plot{"Dots: measured. Lines: predicted", results.twists.empty() ? "slice" : "twist (°)", "Stokes parameter"};
  const std::vector<SliceVector>& slices = results.measured.points[p].slices;
  for (int k = 0; k < 3; ++k) {
    Series measured{fmt::format("s{}", k + 1), k, Stroke::kDots};
    Series predicted{"", k, Stroke::kLine};
    for (std::size_t i = 0; i < slices.size(); ++i) {
      const double x = results.twists.empty() ? i : degrees(results.twists[i]);
      measured.add(x, slices[i].s[k], slices[i].error(k));
      if (results.predicted) predicted.add(x, results.predicted->nominal.points[p].slices[i].predicted[k]);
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
  for (int k = 0; k < 3 && results.predicted && !results.predicted->illustration.sectors.empty(); ++k) {
    std::vector<double> values;
    for (const Stokes& sector : results.predicted->illustration.sectors[p]) values.push_back(sector[k]);
    panels.push_back(sector_map(fmt::format("predicted s{}", k + 1), values, located.geometry));
  }
  return panels;
}

}  // namespace

Plot overlap_plot(const Outcome& results) {
  Plot plot{"Overlap against voltage", "voltage at the cell (Vpp)", "mean overlap of the slices"};
  const std::vector<std::string> inputs = input_labels(results);
  const auto add_series = [&](const Comparison& comparison, const std::string& name, int colour, Stroke stroke) {
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      Series series{inputs.size() > 1 ? fmt::format("{}, {}", name, inputs[i]) : name,
                    inputs.size() > 1 ? static_cast<int>(i) : colour, stroke};
      for (std::size_t p = 0; p < comparison.points.size(); ++p) {
        const PointLabel& label = results.measured.points[p].label;
        const PointComparison& point = comparison.points[p];
        if (label.input.label == inputs[i])
          series.add(label.voltage->vpp.volts, point.overlap_mean,
                     stroke == Stroke::kDotsAndLine ? point.overlap_sem : 0);
      }
      plot.series.push_back(series);
    }
  };
  const Predictions& predicted = *results.predicted;
  if (predicted.method.model != OpticalModel::kPaper) add_series(predicted.paper, "paper's model", 1, Stroke::kDashed);
  add_series(predicted.nominal, "nominal cell", 0, Stroke::kDotsAndLine);
  if (predicted.fit) add_series(predicted.fit->comparison, "fitted cell", 2, Stroke::kLine);
  return plot;
}

std::map<std::string, Plot> fit_plots(const Outcome& results) {
  std::map<std::string, Plot> plots;
  if (!results.predicted) return plots;
  const Predictions& predicted = *results.predicted;
  if (predicted.fit) plots["fit_residuals"] = residual_plot(results);
  for (std::size_t i = 0; i < predicted.slice_fit_keys.size(); ++i) {
    const bool is_twist = predicted.slice_fit_keys[i] == "twist_deg";
    Series series{"", 0, Stroke::kDots};
    for (std::size_t slice = 0; slice < predicted.slice_fits.size(); ++slice) {
      if (predicted.slice_fits[slice].empty()) continue;
      const FittedValue& fitted = predicted.slice_fits[slice][i];
      series.add(slice, fitted.value - (is_twist ? fitted.nominal : 0), fitted.error);
    }
    plots["slice_" + predicted.slice_fit_keys[i]] = {
        "Each slice fitted alone", "slice", is_twist ? "twist minus the cell's (°)" : "thickness (µm)", {series}};
  }
  if (results.jones.empty()) return plots;
  Series nominal{"nominal cell", 0, Stroke::kDots};
  Series fitted{predicted.fit ? "fitted cell" : "", 2, Stroke::kDots};
  for (const MeasuredJones& measured : results.jones) {
    nominal.add(measured.voltage->vpp.volts, measured.fidelity);
    fitted.add(measured.voltage->vpp.volts, measured.fitted_fidelity);
  }
  plots["process_fidelity"] = {
      "Each slice's measured Jones matrix", "voltage at the cell (Vpp)", "process fidelity", {nominal, fitted}};
  return plots;
}

Plot stokes_against_voltage(const Outcome& results) {
  const Comparison* comparison = results.predicted ? &results.predicted->nominal : nullptr;
  std::string title = comparison != nullptr ? "Dots: measured. Lines: the nominal cell" : "Measured";
  if (comparison != nullptr && results.predicted->fit) {
    comparison = &results.predicted->fit->comparison;
    title = "Dots: measured. Lines: the fitted cell";
  }
  Plot plot{title, "voltage at the cell (Vpp)", "Stokes parameter"};
  for (const std::string& input : input_labels(results)) {
    for (int k = 0; k < 3; ++k) {
      Series measured{plot.series.size() < 6 ? fmt::format("s{}", k + 1) : "", k, Stroke::kDots};
      Series predicted{"", k, Stroke::kLine};
      for (std::size_t p = 0; p < results.measured.points.size(); ++p) {
        const MeasuredPoint& point = results.measured.points[p];
        if (point.label.input.label != input || !point.label.voltage) continue;
        measured.add(point.label.voltage->vpp.volts, point.slices[0].s[k], point.slices[0].error(k));
        if (comparison != nullptr)
          predicted.add(point.label.voltage->vpp.volts, comparison->points[p].slices[0].predicted[k]);
      }
      plot.series.insert(plot.series.end(), {measured, predicted});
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
  if (!sliced && measured.points.size() > 1) save("stokes", {stokes_against_voltage(results).draw(560, 380)}, 1, "");
  for (const auto& [name, plot] : fit_plots(results)) save(name, {plot.draw(560, 380)}, 1, "");
  if (!each_point) return;

  for (std::size_t p = 0; p < measured.points.size(); ++p) {
    const PointLabel& label = measured.points[p].label;
    const std::string stem = fs::path(map_file_name(label)).stem();
    if (measured.geometry) save(stem + "_maps", map_panels(results, p), 4, label.describe());
    if (sliced) save(stem + "_slices", {stokes_against_twist(results, p).draw(560, 380)}, 1, label.describe());
  }
}

}  // namespace twistbench
