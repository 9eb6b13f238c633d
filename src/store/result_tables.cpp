#include "src/store/result_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr int kDecimals = 7;

void add_vector(std::vector<std::string>& cells, const Stokes& vector) {
  for (const double part : vector) cells.push_back(fixed(part, kDecimals));
}

SliceComparison compared(const Comparison* comparison, std::size_t point, std::size_t slice) {
  return comparison != nullptr ? comparison->points[point].slices[slice] : SliceComparison{};
}

std::string slice_row(const Results& results, std::size_t p, std::size_t index) {
  const MeasuredPoint& point = results.measured.points[p];
  const SliceVector& slice = point.slices[index];
  const auto& voltage = point.label.voltage;
  const auto& predicted = results.predicted;
  const SliceComparison nominal = compared(predicted ? &predicted->nominal : nullptr, p, index);
  std::vector<std::string> cells{voltage ? significant(voltage->vpp.volts) : "",
                                 voltage ? significant(voltage->vrms.volts) : "", point.label.input.label,
                                 std::to_string(index),
                                 results.twists.empty() ? "" : significant(degrees(results.twists[index]))};
  add_vector(cells, slice.s);
  for (int k = 0; k < 3; ++k) cells.push_back(significant(slice.error(k), 3));
  cells.push_back(fixed(length(slice.s), kDecimals));
  add_vector(cells, nominal.predicted);
  cells.insert(
      cells.end(),
      {fixed(nominal.overlap, kDecimals), fixed(nominal.fidelity, kDecimals), significant(nominal.overlap_error, 3),
       fixed(compared(predicted ? &predicted->paper : nullptr, p, index).overlap, kDecimals),
       std::to_string(point.label.number), results.measured.geometry ? std::to_string(slice.pixels) : "",
       results.measured.findings.simulated ? "true" : "false"});
  if (predicted && predicted->fit) {
    const SliceComparison fitted = compared(&predicted->fit->comparison, p, index);
    add_vector(cells, fitted.predicted);
    cells.push_back(fixed(fitted.overlap, kDecimals));
  }
  return join(cells, ",") + "\n";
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

std::string slices_csv(const Results& results) {
  std::string csv =
      "vpp,vrms,input,slice,twist_deg,s1,s2,s3,s1_err,s2_err,s3_err,dop,pred_s1,pred_s2,pred_s3,overlap,fidelity,"
      "overlap_err,paper_overlap,point,pixels,simulated";
  csv += results.predicted && results.predicted->fit ? ",fit_s1,fit_s2,fit_s3,fit_overlap\n" : "\n";
  for (std::size_t p = 0; p < results.measured.points.size(); ++p) {
    for (std::size_t slice = 0; slice < results.measured.points[p].slices.size(); ++slice)
      csv += slice_row(results, p, slice);
  }
  return csv;
}

TextRows overlap_rows(const Results& results) {
  const std::vector<MeasuredPoint>& points = results.measured.points;
  TextRows rows(points.size() + 1);
  const auto add_column = [&](std::string heading, const std::function<std::string(std::size_t)>& cell) {
    rows[0].push_back(std::move(heading));
    for (std::size_t p = 0; p < points.size(); ++p) rows[p + 1].push_back(cell(p));
  };
  add_column("Vpp", [&](std::size_t p) {
    return points[p].label.voltage ? significant(points[p].label.voltage->vpp.volts, 5) : "";
  });
  add_column("input", [&](std::size_t p) { return points[p].label.input.label; });
  if (const auto& predicted = results.predicted) {
    add_column("overlap", [&](std::size_t p) { return fixed(predicted->nominal.points[p].overlap_mean, 5); });
    if (points.front().slices.size() > 1)
      add_column("sem", [&](std::size_t p) { return fixed(predicted->nominal.points[p].overlap_sem, 5); });
    add_column("paper's model", [&](std::size_t p) { return fixed(predicted->paper.points[p].overlap_mean, 5); });
    if (const auto& fit = predicted->fit) {
      add_column("fitted", [&](std::size_t p) { return fixed(fit->comparison.points[p].overlap_mean, 5); });
      if (!fit->held_out.empty()) add_column("held out", [&](std::size_t p) { return fixed(fit->held_out[p], 5); });
    }
  }
  for (int k = 0; k < 3 && points.front().slices.size() == 1; ++k) {
    add_column(fmt::format("s{}", k + 1), [&](std::size_t p) { return fixed(points[p].slices[0].s[k], 4); });
  }
  add_column("dop", [&](std::size_t p) { return fixed(mean_dop(points[p]), 4); });
  return rows;
}

}  // namespace twistbench
