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
  paper.save("beta_vs_voltage", "1", "The integration parameter β", {plot.draw(640, 420)}, 1, csv);

  const Curves at_45 = table_curves(material, kPi / 4);
  const SeriesCoefficients ours = fit_beta_series(material, kPi / 4, at_45.beta);
  for (std::size_t i = 0; i < ours.size(); ++i) {
    paper.claim(fmt::format("s_{} fitted at 45°", i + 1), fmt::format("{}", kPublishedBetaSeries[i]),
                fmt::format("{:.6g}", ours[i]), std::abs(ours[i] / kPublishedBetaSeries[i] - 1) < 0.01,
                "the four are strongly correlated and depend on the voltages fitted");
  }
}

// Close up the curves are nearly parallel, so one of them can be taken from all.
Plot tilt_zoom(const Material& material, const char* title, double low, double high, bool is_relative) {
  Plot plot{title, "voltage (V rms)", is_relative ? "maximum tilt minus that at 45° (°)" : "maximum tilt (°)"};
  for (int i = 0; i < std::ssize(kPaperTwistsDeg); ++i) {
    Series& line = plot.series.emplace_back(Series{fmt::format("{}°", kPaperTwistsDeg[i]), i});
    for (int step = 0; step <= 20; ++step) {
      const double volts = std::lerp(low, high, step / 20.0);
      line.add(volts,
               tilt_deg(material, kPaperTwistsDeg[i], volts) - (is_relative ? tilt_deg(material, 45, volts) : 0));
    }
  }
  return plot;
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
  Plot onset{"Threshold", whole.x_label, whole.y_label, whole.series, {{0.96, 1.08}}};
  Series& analytic = onset.series.emplace_back(Series{"analytic V_T, 0° to 90°", 6, Stroke::kRingsAndDashes});
  for (const double twist_deg : kPaperTwistsDeg) analytic.add(threshold(material, radians(twist_deg)).volts, 0);
  double volts = 1.1;
  while (tilt_deg(material, 90, volts) < tilt_deg(material, 0, volts)) volts += 1e-5;

  std::vector<double> tilts(kPaperTwistsDeg.size());
  std::ranges::transform(kPaperTwistsDeg, tilts.begin(),
                         [&](double twist_deg) { return tilt_deg(material, twist_deg, volts); });
  paper.save("max_tilt_vs_voltage", "2", "The maximum tilt θm",
             {whole.draw(), onset.draw(), tilt_zoom(material, "Crossing", 1.14, 1.34, false).draw(),
              tilt_zoom(material, "Crossing, close up", volts - 0.01, volts + 0.01, true).draw()},
             2, csv);
  paper.claim(
      "Where the curves of θm cross", "about 1.2 V, 30.9°", fmt::format("{:.3f} V, {:.1f}°", volts, tilts[0]),
      std::abs(tilts[0] - 30.9) < 1,
      fmt::format("there all five lie within {:.3f}° of each other; at 1.2 V they are near 30.9° but have not yet met",
                  std::ranges::max(tilts) - std::ranges::min(tilts)));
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
  paper.save("max_tilt_fits", "3", "The closed form of θm (lines) and the solved values (dots)", panels, 3, csv);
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
