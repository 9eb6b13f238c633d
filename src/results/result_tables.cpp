#include "src/results/result_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>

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

void add_slice(ColumnTable& table, const Outcome& results, const char* twist_name,
               const std::function<std::size_t(std::size_t)>& slice) {
  table.add("slice", [=](std::size_t row) { return std::to_string(slice(row)); });
  table.add(twist_name, [=, &results](std::size_t row) {
    return results.twists.empty() ? "" : significant(degrees(results.twists[slice(row)]));
  });
}

void add_simulated(ColumnTable& table, const Outcome& results) {
  table.add("simulated", [text = results.origin.simulated ? "true" : "false"](std::size_t) { return text; });
}

double mean_dop(const MeasuredPoint& point) {
  double sum = 0;
  double count = 0;
  for (const SliceVector& slice : point.slices) {
    sum += slice.complete() ? length(slice.s) : 0;
    count += slice.complete() ? 1 : 0;
  }
  return sum / count;
}

}  // namespace

ColumnTable slices_table(const Outcome& results) {
  const std::size_t slices = results.measured.points.front().slices.size();
  const auto label = [=, &results](std::size_t row) -> const PointLabel& {
    return results.measured.points[row / slices].label;
  };
  const auto measured = [=, &results](std::size_t row) -> const SliceVector& {
    return results.measured.points[row / slices].slices[row % slices];
  };
  const auto compared_by = [=](const Comparison* comparison) {
    return [=](std::size_t row) {
      return comparison != nullptr ? comparison->points[row / slices].slices[row % slices] : SliceComparison{};
    };
  };
  const auto& predicted = results.predicted;
  const auto nominal = compared_by(predicted ? &predicted->nominal : nullptr);
  const auto paper = compared_by(predicted ? &predicted->paper : nullptr);

  ColumnTable table{results.measured.points.size() * slices};
  add_voltage(table, [=](std::size_t row) { return label(row).voltage; });
  table.add("input", [=](std::size_t row) { return label(row).input.label; });
  add_slice(table, results, "twist_deg", [=](std::size_t row) { return row % slices; });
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
    const auto fitted = compared_by(&predicted->fit->comparison);
    add_vector(table, "fit_", [=](std::size_t row) { return fitted(row).predicted; });
    table.add("fit_overlap", decimals([=](std::size_t row) { return fitted(row).overlap; }));
  }
  for (int k = 0; k < 3; ++k)
    table.add(fmt::format("s{}_noise", k + 1), [=](std::size_t row) { return significant(measured(row).noise[k], 3); });
  return table;
}

ColumnTable slice_fits_table(const Outcome& results) {
  const std::vector<std::string>& keys = results.predicted->slice_fit_keys;
  const std::vector<std::vector<FittedValue>>& fits = results.predicted->slice_fits;
  ColumnTable table{fits.size()};
  add_slice(table, results, "nominal_twist_deg", std::identity());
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

ColumnTable jones_table(const Outcome& results) {
  const std::vector<MeasuredJones>& jones = results.jones;
  ColumnTable table{jones.size()};
  add_voltage(table, [&jones](std::size_t row) { return jones[row].voltage; });
  add_slice(table, results, "twist_deg", [&jones](std::size_t row) { return jones[row].slice; });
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
  for (int k = 0; k < 3 && points.front().slices.size() == 1; ++k) {
    table.add(fmt::format("s{}", k + 1), [&, k](std::size_t p) { return fixed(points[p].slices[0].s[k], 4); });
  }
  table.add("dop", [&](std::size_t p) { return fixed(mean_dop(points[p]), 4); });
  return table.text_rows();
}

}  // namespace twistbench
