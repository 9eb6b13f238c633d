#include "src/report/fit_section.hpp"

#include <fmt/core.h>

#include <cmath>

#include "src/findings/wording.hpp"
#include "src/report/figures.hpp"
#include "src/report/page_sections.hpp"

namespace twistbench {
namespace {

std::string diagnosis_part(const Diagnosis& diagnosis) {
  if (std::isnan(diagnosis.overlap_without_mistake))
    return "<p>No set-up mistake was looked for: the diagnosis is switched off, or the data are too few.</p>";
  const std::string innocent = fixed(diagnosis.overlap_without_mistake, 4);
  if (diagnosis.suspicions.empty()) {
    return fmt::format(
        "<p>None of the usual set-up mistakes explains the data much better than refitting thickness, gain and "
        "pretilt, which gives an overlap of {}.</p>",
        innocent);
  }
  TextRows rows{{"Suspected mistake", "Overlap after a refit", "Change"}, {"none", innocent, ""}};
  for (const Suspicion& suspicion : diagnosis.suspicions)
    rows.push_back({word(suspicion.cause), fixed(suspicion.overlap, 4), what_to_change(suspicion.cause)});
  return R"(<div class="prose">)" + html_table(rows) + "</div>";
}

std::string fit_part(const Outcome& results) {
  const FitResults& fitted = *results.predicted->fit;
  const CellFit& fit = fitted.cell;
  TextRows correlations{{"correlation"}};
  for (std::size_t i = 0; i < fit.values.size(); ++i) {
    correlations[0].push_back(fit.values[i].key);
    correlations.push_back({fit.values[i].key});
    for (const double correlation : fit.correlations[i]) correlations.back().push_back(fixed(correlation, 3));
  }
  TextRows quality{{"", "value"},
                   {"overlap before the fit", fixed(results.predicted->nominal.overlap_mean, 6)},
                   {"overlap after it", fixed(fitted.comparison.overlap_mean, 6)},
                   {"overlap on voltages that it was not shown", fixed(fitted.held_out_mean, 6)},
                   {"rms residual", significant(fit.rms_residual, 2)}};
  if (!std::isnan(fit.reduced_chi_squared)) quality.push_back({"reduced χ²", significant(fit.reduced_chi_squared, 3)});
  return fmt::format(R"(<div class="row">{}{}{}</div>)", fit.values.empty() ? "" : html_table(fit_rows(fit), "fit"),
                     fit.values.size() < 2 ? "" : html_table(correlations), html_table(quality));
}

}  // namespace

std::string fit_section(const Outcome& results) {
  if (!results.predicted) return "";
  std::string html = "<section><h2>Why the overlap is not 1</h2>" + diagnosis_part(results.predicted->diagnosis);
  html += results.predicted->fit ? fit_part(results) : R"(<p class="quiet">To fit the cell, analyse with --fit.</p>)";
  html += R"(<div class="row">)";
  for (const Figure& figure : fit_figures(results)) html += html_figure(figure, results.origin.simulated);
  return html + "</div></section>";
}

}  // namespace twistbench
