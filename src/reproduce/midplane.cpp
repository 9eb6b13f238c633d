#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/fit/series_fit.hpp"
#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/nematic/threshold.hpp"
#include "src/reproduce/reproduction.hpp"

namespace twistbench {
namespace {

struct Curves {
  std::vector<CurveSample> beta;
  std::vector<CurveSample> tilt;
};

// The paper does not list its voltages. These are the reference table's, from 1 mV above threshold.
std::vector<double> table_voltages(const Material& material, double twist) {
  return {std::round(threshold(material, twist).volts * 1e4 + 10) / 1e4, 1.061, 1.2, 1.5, 2, 3, 4, 4.2, 7};
}

// Dense at threshold, where the curves are steep.
std::vector<double> fine_voltages(const Material& material, double twist) {
  std::vector<double> voltages(160);
  for (std::size_t i = 0; i < voltages.size(); ++i)
    voltages[i] = std::lerp(threshold(material, twist).volts + 1e-9, 7, std::pow(i / 159.0, 3));
  return voltages;
}

Curves solve_at(const Material& material, double twist, const std::vector<double>& voltages) {
  Curves curves;
  for (const double volts : voltages) {
    const Director director = direct_solution(material, {twist, {volts}}, 0);
    curves.beta.push_back({{volts}, *director.beta});
    curves.tilt.push_back({{volts}, director.midplane_tilt});
  }
  return curves;
}

Curves table_curves(const Material& material, double twist) {
  return solve_at(material, twist, table_voltages(material, twist));
}

double tilt_deg(const Material& material, double twist_deg, double volts) {
  return degrees(direct_solution(material, {radians(twist_deg), {volts}}, 0).midplane_tilt);
}

void beta_figure(Reproduction& paper) {
  const Material& material = paper.cell.material;
  constexpr std::array kPublishedR2{1.0, 0.9998, 0.9999, 0.9997, 0.9998};
  Plot plot{"Dots: solved. Lines: the published fit", "voltage (V rms)", "β"};
  Series at_threshold{"β at threshold", 6, Stroke::kDashed};
  std::string csv = "twist_deg,vrms,beta,beta_published_fit\n";
  for (int i = 0; i < std::ssize(kPaperTwistsDeg); ++i) {
    const double twist = radians(kPaperTwistsDeg[i]);
    const auto published = [&](Vrms voltage) {
      return *approximate_beta(material, twist, voltage, kPublishedBetaSeries);
    };
    const Curves table = table_curves(material, twist);
    Series dots{fmt::format("{}°", kPaperTwistsDeg[i]), i, Stroke::kDots};
    Series line{"", i};
    for (const CurveSample& sample : table.beta) dots.add(sample.voltage.volts, sample.value);
    for (const CurveSample& sample : solve_at(material, twist, fine_voltages(material, twist)).beta) {
      line.add(sample.voltage.volts, published(sample.voltage));
      csv += fmt::format("{},{:.12g},{:.12g},{:.12g}\n", kPaperTwistsDeg[i], sample.voltage.volts, sample.value,
                         published(sample.voltage));
    }
    plot.series.insert(plot.series.end(), {dots, line});
    at_threshold.add(threshold(material, twist).volts, threshold_beta(material, twist));
    const double r2 = r_squared(table.beta, published);
    paper.claim(
        fmt::format("R² of the published s_i for β at {}°", kPaperTwistsDeg[i]), fmt::format("{:.4f}", kPublishedR2[i]),
        fmt::format("{:.5f}", r2), std::abs(r2 - kPublishedR2[i]) < 1e-4,
        i == 0 ? "β is 0 without twist" : "nine voltages from threshold to 7 V; the paper does not list its own");
  }
  plot.series.push_back(at_threshold);
  paper.save("beta_vs_voltage", "The integration parameter β", {plot.draw(640, 420)}, 1, csv);

  const Curves at_45 = table_curves(material, kPi / 4);
  const SeriesCoefficients ours = fit_beta_series(material, kPi / 4, at_45.beta);
  for (std::size_t i = 0; i < ours.size(); ++i) {
    paper.claim(fmt::format("s_{} fitted at 45°", i + 1), fmt::format("{}", kPublishedBetaSeries[i]),
                fmt::format("{:.6g}", ours[i]), std::abs(ours[i] / kPublishedBetaSeries[i] - 1) < 0.01,
                "the four are strongly correlated and depend on the voltages fitted");
  }
}

void tilt_figure(Reproduction& paper) {
  const Material& material = paper.cell.material;
  Plot whole{"", "voltage (V rms)", "maximum tilt (°)"};
  std::string csv = "twist_deg,vrms,threshold_vrms,max_tilt_deg\n";
  for (int i = 0; i < std::ssize(kPaperTwistsDeg); ++i) {
    const double twist = radians(kPaperTwistsDeg[i]);
    Series& line = whole.series.emplace_back(Series{fmt::format("{}°", kPaperTwistsDeg[i]), i});
    for (const CurveSample& sample : solve_at(material, twist, fine_voltages(material, twist)).tilt) {
      line.add(sample.voltage.volts, degrees(sample.value));
      csv += fmt::format("{},{:.12g},{:.12g},{:.12g}\n", kPaperTwistsDeg[i], sample.voltage.volts,
                         threshold(material, twist).volts, degrees(sample.value));
    }
    const double at_crossing = tilt_deg(material, kPaperTwistsDeg[i], 1.2);
    paper.claim(fmt::format("θm at 1.2 V and {}° (degrees)", kPaperTwistsDeg[i]), "about 30.9",
                fmt::format("{:.2f}", at_crossing), std::abs(at_crossing - 30.9) < 1);
  }
  const Plot onset{"Threshold", whole.x_label, whole.y_label, whole.series, {{0.96, 1.08}}};
  const Plot crossing{"Crossing", whole.x_label, whole.y_label, whole.series, {{1.14, 1.34}}};
  paper.save("max_tilt_vs_voltage", "The maximum tilt θm", {whole.draw(), onset.draw(), crossing.draw()}, 3, csv);

  double volts = 1.1;
  while (tilt_deg(material, 90, volts) < tilt_deg(material, 0, volts)) volts += 1e-4;
  paper.claim("Where the 0° and 90° curves of θm cross", "about 1.2 V, 30.9°",
              fmt::format("{:.3f} V, {:.1f}°", volts, tilt_deg(material, 0, volts)),
              std::abs(tilt_deg(material, 0, volts) - 30.9) < 1,
              "the curves have no common point; at 1.2 V they only lie close");
  const double ratio =
      square(std::tan(radians(tilt_deg(material, 90, 7))) / std::tan(radians(tilt_deg(material, 0, 7))));
  const double relation = square(std::tan(high_voltage_max_tilt(kPi / 2, kPi / 4)));
  paper.claim("tan²θm at 90° over that at 0°, at 7 V", fmt::format("{:.6g}", relation), fmt::format("{:.6f}", ratio),
              std::abs(ratio - relation) < 1e-3, "the high-voltage relation");
}

void tilt_fit_figure(Reproduction& paper) {
  const Material& material = paper.cell.material;
  std::vector<Panel> panels;
  std::string csv = "fitted_at_twist_deg,b1,b2,b3,b4,twist_deg,r_squared\n";
  for (const double fitted_deg : {0.0, 45.0, 90.0}) {
    const SeriesCoefficients b =
        fit_tilt_series(material, radians(fitted_deg), table_curves(material, radians(fitted_deg)).tilt);
    Plot plot{fmt::format("Fitted at {}°", fitted_deg), "voltage (V rms)", "maximum tilt (°)", {}, {{0.9, 4.3}}};
    for (int i = 0; i < std::ssize(kPaperTwistsDeg); ++i) {
      const double twist = radians(kPaperTwistsDeg[i]);
      const auto form = [&](Vrms voltage) { return approximate_max_tilt(material, twist, voltage, b); };
      const Curves table = table_curves(material, twist);
      Series dots{fmt::format("{}°", kPaperTwistsDeg[i]), i, Stroke::kDots};
      Series line{"", i};
      for (const CurveSample& sample : table.tilt) dots.add(sample.voltage.volts, degrees(sample.value));
      for (const double volts : fine_voltages(material, twist)) line.add(volts, degrees(form({volts})));
      plot.series.insert(plot.series.end(), {dots, line});
      const double r2 = r_squared(table.tilt, form);
      csv += fmt::format("{},{:.8g},{:.8g},{:.8g},{:.8g},{},{:.8f}\n", fitted_deg, b[0], b[1], b[2], b[3],
                         kPaperTwistsDeg[i], r2);
      if (kPaperTwistsDeg[i] == fitted_deg)
        paper.claim(fmt::format("R² of the θm form fitted at {}°", fitted_deg), "0.9999", fmt::format("{:.5f}", r2),
                    r2 >= 0.99985);
    }
    panels.push_back(plot.draw());
  }
  paper.save("max_tilt_fits", "The closed form of θm (lines) and the solved values (dots)", panels, 3, csv);
}

void genetic_claims(Reproduction& paper) {
  const Material& material = paper.cell.material;
  GeneticReport worst;
  double worst_error = 0;
  for (const double twist_deg : kPaperTwistsDeg) {
    for (const CurveSample& direct : table_curves(material, radians(twist_deg)).tilt) {
      const GeneticSolution solution = genetic_solution(material, {radians(twist_deg), direct.voltage}, 0);
      worst.passes = std::max(worst.passes, solution.report.passes);
      worst.tilt_cost = std::max(worst.tilt_cost, solution.report.tilt_cost);
      worst.beta_cost = std::max(worst.beta_cost, solution.report.beta_cost);
      worst_error = std::max(worst_error, std::abs(solution.director.midplane_tilt - direct.value));
    }
  }
  paper.claim("GA: most passes", "typically within 10", std::to_string(worst.passes), worst.passes <= 10,
              "holding β/cos²θm between passes, since β itself leaves no root at large twists");
  paper.claim(
      "GA: largest final cost of θm", "1e-26 to 1e-17", fmt::format("{:.1e}", worst.tilt_cost),
      worst.tilt_cost <= 1e-17,
      fmt::format(
          "ours is taken after β's last update and stops under 1e-15; θm is within {:.0e} rad of the direct solver",
          worst_error));
  paper.claim("GA: largest final cost of β", "under 1e-32", fmt::format("{:.1e}", worst.beta_cost),
              worst.beta_cost < 1e-32, "1e-32 is the rounding of one double");
}

}  // namespace

void reproduce_midplane(Reproduction& paper) {
  const double volts = splay_threshold(paper.cell.material).volts;
  paper.claim("Threshold V_T0 (V)", "0.966", fmt::format("{:.4f}", volts), std::abs(volts - 0.966) < 5e-4);
  beta_figure(paper);
  tilt_figure(paper);
  tilt_fit_figure(paper);
  genetic_claims(paper);
}

}  // namespace twistbench
