#include "src/results/result_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>

#include "analysis/average.hpp"
#include "analysis/fit/jones_estimate.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr int kDecimals = 7;

std::function<std::string(std::size_t)> decimals(std::function<double(std::size_t)> value) {
  return [value = std::move(value)](std::size_t row) { return fixed(value(row), kDecimals); };
}

void add_vector(ColumnTable& table, std::string_view prefix, const std::function<Stokes(std::size_t)>& vector) {
  for (int k = 0; k < 3; ++k)
    table.add(fmt::format("{}s{}", prefix, k + 1), decimals([=](std::size_t row) { return vector(row)[k]; }));
}

void add_voltage(ColumnTable& table, const std::function<std::optional<Voltage>(std::size_t)>& voltage) {
  table.add("vpp", [=](std::size_t row) { return voltage(row) ? significant(voltage(row)->vpp.volts) : ""; });
  table.add("vrms", [=](std::size_t row) { return voltage(row) ? significant(voltage(row)->vrms.volts) : ""; });
}

// The slices, or the regions of the grid.
struct Parts {
  const Outcome* results;
  bool on_grid = false;

  const std::vector<SliceVector>& vectors(std::size_t point) const {
    return on_grid ? results->measured.grid->points[point].slices : results->measured.points[point].slices;
  }
  std::size_t count() const { return vectors(0).size(); }
};

using PartOfRow = std::function<std::size_t(std::size_t)>;

void add_slice(ColumnTable& table, Parts parts, const char* twist_name, const PartOfRow& part) {
  table.add("slice", [=](std::size_t row) {
    return std::to_string(parts.on_grid ? parts.results->measured.grid->squares.slices[part(row)] : part(row));
  });
  table.add(twist_name, [=](std::size_t row) {
    const std::vector<double>& twists = parts.on_grid ? parts.results->region_twists : parts.results->twists;
    return twists.empty() ? "" : significant(degrees(twists[part(row)]));
  });
}

void add_centroid(ColumnTable& table, const MeasuredGrid& grid, const PartOfRow& region) {
  table.add("column_px", [=, &grid](std::size_t row) { return significant(grid.centroids[region(row)].x, 7); });
  table.add("row_px", [=, &grid](std::size_t row) { return significant(grid.centroids[region(row)].y, 7); });
}

void add_simulated(ColumnTable& table, const Outcome& results) {
  table.add("simulated", [text = results.origin.simulated ? "true" : "false"](std::size_t) { return text; });
}

bool has_names(const Outcome& results) { return !results.measured.points.front().label.name.empty(); }

double mean_dop(const std::vector<SliceVector>& vectors) {
  Average dop;
  for (const SliceVector& slice : vectors) dop.add(length(slice.s));
  return dop.mean();
}

ColumnTable vectors_table(const Outcome& results, bool on_grid) {
  const Parts parts{&results, on_grid};
  const std::size_t slices = parts.count();
  const auto label = [=, &results](std::size_t row) -> const PointLabel& {
    return results.measured.points[row / slices].label;
  };
  const auto measured = [=](std::size_t row) -> const SliceVector& {
    return parts.vectors(row / slices)[row % slices];
  };
  const auto compared_by = [=](const Comparison* comparison) {
    return [=](std::size_t row) {
      return comparison != nullptr ? comparison->points[row / slices].slices[row % slices] : SliceComparison{};
    };
  };
  const auto& predicted = results.predicted;
  const auto nominal = compared_by(
      predicted ? &(*predicted.*(on_grid ? &Predictions::nominal_on_grid : &Predictions::nominal)) : nullptr);
  const auto paper =
      compared_by(predicted ? &(*predicted.*(on_grid ? &Predictions::paper_on_grid : &Predictions::paper)) : nullptr);

  ColumnTable table{results.measured.points.size() * slices};
  add_voltage(table, [=](std::size_t row) { return label(row).voltage; });
  table.add("input", [=](std::size_t row) { return label(row).input.label; });
  add_slice(table, parts, "twist_deg", [=](std::size_t row) { return row % slices; });
  add_vector(table, "", [=](std::size_t row) { return measured(row).s; });
  for (int k = 0; k < 3; ++k)
    table.add(fmt::format("s{}_err", k + 1), [=](std::size_t row) { return significant(measured(row).error(k), 3); });
  table.add("dop", decimals([=](std::size_t row) { return length(measured(row).s); }));
  add_vector(table, "pred_", [=](std::size_t row) { return nominal(row).predicted; });
  table.add("overlap", decimals([=](std::size_t row) { return nominal(row).overlap; }));
  table.add("fidelity", decimals([=](std::size_t row) { return nominal(row).fidelity; }));
  table.add("overlap_err", [=](std::size_t row) { return significant(nominal(row).overlap_error, 3); });
  table.add("paper_overlap", decimals([=](std::size_t row) { return paper(row).overlap; }));
  table.add("point", [=](std::size_t row) { return std::to_string(label(row).number); });
  table.add("pixels", [=, &results](std::size_t row) {
    return results.measured.geometry ? std::to_string(measured(row).pixels) : "";
  });
  add_simulated(table, results);
  if (predicted && predicted->fit) {
    const auto fitted = compared_by(on_grid ? &predicted->fit->on_grid : &predicted->fit->comparison);
    add_vector(table, "fit_", [=](std::size_t row) { return fitted(row).predicted; });
    table.add("fit_overlap", decimals([=](std::size_t row) { return fitted(row).overlap; }));
  }
  for (int k = 0; k < 3; ++k)
    table.add(fmt::format("s{}_noise", k + 1), [=](std::size_t row) { return significant(measured(row).noise[k], 3); });
  if (has_names(results)) table.add("name", [=](std::size_t row) { return csv_cell(label(row).name); });
  return table;
}

ColumnTable matrices_table(const Outcome& results, bool on_grid) {
  const std::vector<MeasuredJones>& jones = on_grid ? results.jones_maps : results.jones;
  ColumnTable table{jones.size()};
  add_voltage(table, [&jones](std::size_t row) { return jones[row].voltage; });
  add_slice(table, {&results, on_grid}, "twist_deg", [&jones](std::size_t row) { return jones[row].slice; });
  for (int i = 0; i < 4; ++i) {
    const auto element = [&jones, i](std::size_t row) {
      const auto [a, b] = jones[row].matrix;
      return std::array{a, b, -std::conj(b), std::conj(a)}[i];
    };
    table.add(fmt::format("j{}{}_re", i / 2 + 1, i % 2 + 1),
              decimals([=](std::size_t row) { return element(row).real(); }));
    table.add(fmt::format("j{}{}_im", i / 2 + 1, i % 2 + 1),
              decimals([=](std::size_t row) { return element(row).imag(); }));
  }
  table.add("process_fidelity", decimals([&jones](std::size_t row) { return jones[row].fidelity; }));
  table.add("fit_process_fidelity", decimals([&jones](std::size_t row) { return jones[row].fitted_fidelity; }));
  add_simulated(table, results);
  return table;
}

}  // namespace

ColumnTable slices_table(const Outcome& results) { return vectors_table(results, false); }

ColumnTable regions_table(const Outcome& results) {
  ColumnTable table = vectors_table(results, true);
  const MeasuredGrid& grid = *results.measured.grid;
  add_centroid(table, grid, [&grid](std::size_t row) { return row % grid.centroids.size(); });
  table.add("region", [&grid](std::size_t row) { return std::to_string(row % grid.centroids.size()); });
  return table;
}

ColumnTable cell_maps_table(const Outcome& results) {
  const CellMaps& maps = *results.predicted->fit->maps;
  const MeasuredGrid& grid = *results.measured.grid;
  ColumnTable table{maps.regions.size()};
  add_centroid(table, grid, std::identity());
  for (const MapKey key : maps.keys) {
    const int k = static_cast<int>(key);
    table.add(std::string(kMapKeyNames[k]),
              [&maps, k](std::size_t row) { return significant(maps.regions[row].values[k], 7); });
    table.add(std::string(kMapKeyNames[k]) + "_err",
              [&maps, k](std::size_t row) { return significant(maps.regions[row].errors[k], 3); });
  }
  table.add("determined", [&maps](std::size_t row) { return maps.regions[row].determined ? "true" : "false"; });
  table.add("overlap", decimals([&maps](std::size_t row) { return maps.regions[row].overlap; }));
  table.add("held_out_overlap", decimals([&maps](std::size_t row) { return maps.regions[row].held_out_overlap; }));
  add_slice(table, {&results, true}, "nominal_twist_deg", std::identity());
  table.add("pixels", [&grid](std::size_t row) { return std::to_string(grid.squares.pixels[row]); });
  table.add("region", [](std::size_t row) { return std::to_string(row); });
  add_simulated(table, results);
  return table;
}

ColumnTable slice_fits_table(const Outcome& results) {
  const std::vector<std::string>& keys = results.predicted->slice_fit_keys;
  const std::vector<std::vector<FittedValue>>& fits = results.predicted->slice_fits;
  ColumnTable table{fits.size()};
  add_slice(table, {&results}, "nominal_twist_deg", std::identity());
  for (std::size_t i = 0; i < keys.size(); ++i) {
    table.add(keys[i],
              [&fits, i](std::size_t row) { return fits[row].empty() ? "" : significant(fits[row][i].value, 7); });
    table.add(keys[i] + "_err",
              [&fits, i](std::size_t row) { return fits[row].empty() ? "" : significant(fits[row][i].error, 2); });
  }
  table.add("determined", [&fits](std::size_t row) {
    return !fits[row].empty() && std::ranges::all_of(fits[row], &FittedValue::determined) ? "true" : "false";
  });
  add_simulated(table, results);
  return table;
}

ColumnTable jones_table(const Outcome& results) { return matrices_table(results, false); }

ColumnTable jones_maps_table(const Outcome& results) {
  ColumnTable table = matrices_table(results, true);
  const std::vector<MeasuredJones>& jones = results.jones_maps;
  add_centroid(table, *results.measured.grid, [&jones](std::size_t row) { return jones[row].slice; });
  for (const auto& [name, angle] : {std::pair{"retardance_deg", &Retarder::retardance},
                                    {"axis_deg", &Retarder::axis},
                                    {"axis_ellipticity_deg", &Retarder::ellipticity}}) {
    table.add(name, [&jones, part = angle](std::size_t row) {
      return fixed(degrees(as_retarder(jones[row].matrix).*part), 4);
    });
  }
  return table;
}

TextRows account_rows(const std::vector<AccountStep>& account) {
  using Kind = AccountStep::Kind;
  const auto has = [&](Kind kind) { return std::ranges::count(account, kind, &AccountStep::kind) > 0; };
  // "The nominal cell" and "the fitted cell" stand only for the overlaps that the headline gives them.
  const std::array names{has(Kind::kCalibrated) ? "before self-calibration" : "the nominal cell", "the nominal cell",
                         has(Kind::kMapsFitted) ? "fitted without maps" : "the fitted cell", "with the maps fitted",
                         "what the noise allows"};
  TextRows rows{{"step by step", "overlap"}};
  for (const AccountStep& step : account) rows.push_back({names[static_cast<int>(step.kind)], fixed(step.overlap, 6)});
  return rows;
}

TextRows fit_rows(const CellFit& fit) {
  ColumnTable table{fit.values.size()};
  table.add("fitted", [&](std::size_t i) { return fit.values[i].key; });
  table.add("nominal", [&](std::size_t i) { return significant(fit.values[i].nominal, 6); });
  table.add("value", [&](std::size_t i) { return significant(fit.values[i].value, 7); });
  table.add("error", [&](std::size_t i) { return significant(fit.values[i].error, 2); });
  table.add("", [&](std::size_t i) { return fit.values[i].determined ? "" : "not determined"; });
  return table.text_rows();
}

TextRows overlap_rows(const Outcome& results) {
  const std::vector<MeasuredPoint>& points = results.measured.points;
  ColumnTable table{points.size()};
  if (has_names(results)) table.add("name", [&](std::size_t p) { return points[p].label.name; });
  table.add("Vpp", [&](std::size_t p) {
    return points[p].label.voltage ? significant(points[p].label.voltage->vpp.volts, 5) : "";
  });
  table.add("input", [&](std::size_t p) { return points[p].label.input.label; });
  if (const auto& predicted = results.predicted) {
    table.add("overlap", [&](std::size_t p) { return fixed(predicted->nominal.points[p].overlap_mean, 5); });
    if (points.front().slices.size() > 1)
      table.add("sem", [&](std::size_t p) { return fixed(predicted->nominal.points[p].overlap_sem, 5); });
    table.add("paper's model", [&](std::size_t p) { return fixed(predicted->paper.points[p].overlap_mean, 5); });
    if (const auto& fit = predicted->fit) {
      table.add("fitted", [&](std::size_t p) { return fixed(fit->comparison.points[p].overlap_mean, 5); });
      if (!fit->held_out.empty()) table.add("held out", [&](std::size_t p) { return fixed(fit->held_out[p], 5); });
    }
  }
  // The mean over a lens or a grating says nothing of it.
  const Parts parts{&results, results.measured.grid && results.measured.grid->view.plate.needs_scale()};
  for (int k = 0; k < 3 && parts.count() == 1; ++k) {
    table.add(fmt::format("s{}", k + 1), [&, k](std::size_t p) { return fixed(points[p].slices[0].s[k], 4); });
  }
  table.add("dop", [&, parts](std::size_t p) { return fixed(mean_dop(parts.vectors(p)), 4); });
  return table.text_rows();
}

}  // namespace twistbench
