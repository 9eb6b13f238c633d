#include "src/report/comparison_page.hpp"

#include <fmt/format.h>

#include "src/report/branches.hpp"
#include "src/report/page_assets.hpp"
#include "src/report/page_sections.hpp"
#include "src/report/report.hpp"

namespace twistbench {
namespace {

using ValueOfPoint = std::function<std::pair<double, double>(const StoredPoint&)>;

// A series for each branch of each result. Points without voltages are drawn in their order.
Plot overlay(const std::vector<StoredResults>& results, std::string title, std::string y_label,
             const ValueOfPoint& value_and_error) {
  const bool has_voltages =
      std::ranges::all_of(results, [](const StoredResults& result) { return !std::isnan(result.points.front().vpp); });
  Plot plot{std::move(title), has_voltages ? "voltage at the cell (Vpp)" : "point", std::move(y_label)};
  int first_colour = 0;
  for (const StoredResults& result : results) {
    std::vector<SweepStep> steps;
    steps.reserve(result.points.size());
    for (const StoredPoint& point : result.points)
      steps.push_back({point.input, has_voltages ? point.vpp : 1.0 + static_cast<double>(steps.size())});
    const std::vector<Branch> branches = branches_of(steps);
    for (const Branch& branch : branches) {
      Series series{result.name + branch.suffix, first_colour + branch.input_number,
                    branch.is_falling ? Stroke::kRingsAndDashes : Stroke::kDotsAndLine};
      series.is_simulated = result.simulated;
      for (const std::size_t p : branch.points) {
        const auto [value, error] = value_and_error(result.points[p]);
        if (!std::isnan(value)) series.add(steps[p].vpp, value, error);
      }
      if (!series.points.empty()) plot.series.push_back(std::move(series));
    }
    first_colour += branches.back().input_number + 1;
  }
  return plot;
}

std::vector<Figure> overlays(const std::vector<StoredResults>& results, std::size_t slices) {
  constexpr std::size_t kMostSlices = 16;
  std::vector<Figure> figures;
  const auto add = [&](std::string name, const Plot& plot) {
    if (!plot.series.empty()) figures.push_back(Figure::of(std::move(name), plot));
  };
  add("overlap", overlay(results, "Overlap with each nominal cell", "mean overlap",
                         [](const StoredPoint& point) { return std::pair{point.overlap, 0.0}; }));
  add("fitted_overlap", overlay(results, "Overlap with each fitted cell", "mean overlap",
                                [](const StoredPoint& point) { return std::pair{point.fitted_overlap, 0.0}; }));
  for (std::size_t slice = 0; slice < slices; slice += 1 + (slices - 1) / kMostSlices) {
    for (int k = 0; k < 3; ++k) {
      add(fmt::format("slice_{}_s{}", slice, k + 1),
          overlay(results, slices > 1 ? fmt::format("Slice {}", slice) : "Measured", fmt::format("s{}", k + 1),
                  [&](const StoredPoint& point) {
                    return std::pair{point.slices[slice].s[k], point.slices[slice].errors[k]};
                  }));
    }
  }
  return figures;
}

TextRows side_by_side(const std::vector<StoredResults>& results) {
  TextRows rows{{""}};
  for (std::size_t r = 0; r < results.size(); ++r) {
    rows[0].push_back(results[r].name);
    for (const auto& [name, value] : results[r].facts) {
      auto row = std::ranges::find(rows, name, [](const auto& cells) { return cells.front(); });
      if (row == rows.end()) {
        row = rows.emplace(rows.end(), results.size() + 1);
        row->front() = name;
      }
      (*row)[r + 1] = value;
    }
  }
  return rows;
}

std::string all_vectors_csv(const std::vector<StoredResults>& results) {
  std::string csv = "result,vpp,input,slice,s1,s2,s3,s1_err,s2_err,s3_err,overlap,fit_overlap,simulated,name\n";
  for (const StoredResults& result : results) {
    for (const StoredPoint& point : result.points) {
      for (std::size_t i = 0; i < point.slices.size(); ++i) {
        const StoredSlice& slice = point.slices[i];
        csv += fmt::format("{},{},{},{},", csv_cell(result.name), significant(point.vpp), csv_cell(point.input), i);
        for (const double value : {slice.s[0], slice.s[1], slice.s[2], slice.errors[0], slice.errors[1],
                                   slice.errors[2], slice.overlap, slice.fitted_overlap})
          csv += significant(value) + ',';
        csv += fmt::format("{},{}\n", result.simulated, csv_cell(point.name));
      }
    }
  }
  return csv;
}

}  // namespace

TextRows write_comparison(const std::vector<StoredResults>& results, ResultsFolder& out) {
  const std::size_t slices = results.front().points.front().slices.size();
  const bool are_alike = std::ranges::all_of(
      results, [&](const StoredResults& result) { return result.points.front().slices.size() == slices; });
  const bool simulated = std::ranges::any_of(results, &StoredResults::simulated);
  std::string pictures;
  for (const Figure& figure : overlays(results, are_alike ? slices : 0)) {
    pictures += html_figure(figure, false);
    out.write("figures/" + figure.name + ".svg",
              svg_figure({figure.panel}, 1, simulated ? "With simulated data" : "").append(kFigureMark));
  }
  TextRows rows = side_by_side(results);
  out.write("compared.csv", all_vectors_csv(results));
  out.write(
      "report.html",
      html_page("Comparison",
                fmt::format(R"(<header><h1>Comparison</h1></header>{}{}<div class="row">{}</div><script>{}</script>)",
                            html_table(rows, "compared"),
                            are_alike ? "" : "<p>The numbers of slices differ, so single slices are not overlaid.</p>",
                            pictures, page_saving_script())));
  return rows;
}

}  // namespace twistbench
