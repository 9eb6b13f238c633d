#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "analysis/errors.hpp"
#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/nematic/threshold.hpp"
#include "analysis/parallel.hpp"
#include "src/cli/commands.hpp"
#include "src/experiment/analysis_spec.hpp"
#include "src/experiment/materials.hpp"
#include "src/findings/wording.hpp"
#include "src/platform/console.hpp"
#include "src/text/table.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr double kMaxRows = 2e7;
// Cases are solved and printed in batches of about so many rows, so memory does not grow with the table.
constexpr std::size_t kRowsInBatch = 50'000;
constexpr double kSecondsWorthAWord = 10;

std::string number(double value) { return significant(value, 12); }

GeneticSettings genetic_settings(const SolveOptions& options) {
  if (!options.genetic && !options.genetic_settings.empty()) throw InputError("--ga needs --method ga");
  std::string yaml;
  for (const std::string& setting : options.genetic_settings) {
    const std::vector<std::string_view> parts = split(setting, '=');
    if (parts.size() != 2) throw InputError(fmt::format("--ga: expected KEY=VALUE, found '{}'", setting));
    yaml += fmt::format("{}: {}\n", parts[0], parts[1]);
  }
  GeneticSettings settings;
  read_genetic_settings(parse_yaml(yaml, "--ga"), settings);
  settings.seed = options.seed.value_or(settings.seed);
  return settings;
}

// The exact model's sum is the converged integral, over finer layers of which the printed ones are a multiple.
std::vector<double> retardance_along(const Material& material, const DirectorCase& cell, const DirectorProfile& profile,
                                     const SolveOptions& options, const GeneticSettings& settings) {
  const LayerOptics optics(material, options.thickness_um, options.wavelength_nm);
  // Each depth costs the genetic algorithm a search, so it stays near the paper's number.
  const int wanted = options.genetic ? kPaperLayers : 2 * exact_layer_count(material, cell.voltage, optics);
  int finer = std::min((wanted + options.layers - 1) / options.layers, kMaxLayers / options.layers);
  const bool extrapolates = !options.genetic && 2 * options.layers <= kMaxLayers;
  if (extrapolates) finer = std::max(finer / 2, 1) * 2;
  if (options.model == OpticalModel::kPaper || finer == 1)
    return accumulated_retardance(profile, optics, options.model);
  const int layers = options.layers * finer;
  const Director director = options.genetic ? genetic_solution(material, cell, layers, settings).director
                                            : direct_solution(material, cell, layers);
  const std::vector<double> fine = accumulated_retardance(director.profile, optics, options.model);
  std::vector<double> sums(options.layers + 1);
  for (int i = 0; i <= options.layers; ++i) sums[i] = fine[i * finer];
  if (!extrapolates) return sums;
  // The trapezoid rule errs as the step squared, so a sum with half the layers shows its error (Richardson).
  DirectorProfile halved;
  for (int i = 0; i <= layers; i += 2) {
    halved.tilt.push_back(director.profile.tilt[i]);
    halved.phi.push_back(director.profile.phi[i]);
  }
  const std::vector<double> coarse = accumulated_retardance(halved, optics, options.model);
  for (int i = 0; i <= options.layers; ++i) sums[i] += (sums[i] - coarse[i * finer / 2]) / 3;
  return sums;
}

void announce_effort(const GeneticSettings& settings, int layers, std::size_t cases) {
  require_bounded_effort(settings, layers);
  const double seconds = genetic_seconds(settings, layers) * std::ceil(static_cast<double>(cases) / thread_count());
  if (seconds > kSecondsWorthAWord)
    say(fmt::format("The genetic algorithm will take about {}.", format_duration(seconds)));
}

struct Solved {
  DirectorCase cell;
  double threshold_vrms = 0;
  GeneticSolution solution;
  std::vector<double> retardance;
  std::string first_rows;  // formatted by the thread that solved it

  // It refers to this object.
  ColumnTable table(const SolveOptions& options) const {
    const Director& director = solution.director;
    const GeneticReport& report = solution.report;
    ColumnTable table{options.profile ? retardance.size() : 1};
    const auto add_constant = [&](const char* name, std::string text) {
      table.add(name, [text = std::move(text)](std::size_t) { return text; });
    };
    add_constant("twist_deg", number(degrees(cell.twist)));
    add_constant("vrms", number(cell.voltage.volts));
    if (options.profile) {
      table.add("z", [&](std::size_t i) { return number(static_cast<double>(i) / director.profile.layers()); });
      table.add("tilt_deg", [&](std::size_t i) { return number(degrees(director.profile.tilt[i])); });
      table.add("phi_deg", [&](std::size_t i) { return number(degrees(director.profile.phi[i])); });
      table.add("retardance_rad", [this](std::size_t i) { return number(retardance[i]); });
      return table;
    }
    add_constant("threshold_vrms", number(threshold_vrms));
    add_constant("max_tilt_deg", number(degrees(director.midplane_tilt)));
    add_constant("beta", director.beta ? number(*director.beta) : "");
    if (!options.genetic) return table;
    add_constant("passes", std::to_string(report.passes));
    add_constant("cost_tilt", significant(report.tilt_cost, 3));
    add_constant("cost_beta", significant(report.beta_cost, 3));
    return table;
  }
};

Solved solve_case(const Material& material, const DirectorCase& cell, const SolveOptions& options,
                  const GeneticSettings& settings) {
  const int layers = options.profile ? options.layers : 0;
  Solved solved{cell,
                threshold(material, cell.twist).volts,
                options.genetic ? genetic_solution(material, cell, layers, settings)
                                : GeneticSolution{direct_solution(material, cell, layers), {}},
                {},
                {}};
  if (options.profile)
    solved.retardance = retardance_along(material, cell, solved.solution.director.profile, options, settings);
  const ColumnTable table = solved.table(options);
  solved.first_rows = table.csv_rows(0, std::min(table.rows, kRowsInBatch));
  return solved;
}

// `waiting` is printed first. What is short is added to it instead of being printed.
void print_case(const Solved& solved, const SolveOptions& options, std::string& waiting) {
  waiting += solved.first_rows;
  for (std::size_t row = kRowsInBatch; row < solved.retardance.size(); row += kRowsInBatch) {
    print_data(waiting);
    waiting = solved.table(options).csv_rows(row, std::min(row + kRowsInBatch, solved.retardance.size()));
  }
  if (!options.genetic) return;
  const GeneticReport& report = solved.solution.report;
  say(fmt::format("GA at {:.6g}°, {:.6g} V: {} passes, {} reruns; final costs {:.2g} (θm), {:.2g} (β){}",
                  degrees(solved.cell.twist), solved.cell.voltage.volts, report.passes, report.reruns, report.tilt_cost,
                  report.beta_cost,
                  options.profile ? fmt::format(", {:.2g} (worst depth)", report.worst_depth_cost) : ""));
}

}  // namespace

int solve_command(const SolveOptions& options) {
  const Material material = load_material(find_material_file(options.material, {}));
  const GeneticSettings settings = genetic_settings(options);
  if (static_cast<double>(options.twists_deg.size()) * options.vrms.size() *
          (options.profile ? options.layers + 1 : 1) >
      kMaxRows) {
    throw InputError(fmt::format("that is over the limit of {:.0f} rows", kMaxRows));
  }
  std::vector<DirectorCase> cases;
  for (const double twist_deg : options.twists_deg) {
    for (const double volts : options.vrms)
      cases.push_back({radians(twist_deg), {volts}, radians(options.pretilt_deg)});
  }
  if (options.genetic) announce_effort(settings, options.profile ? options.layers : 0, cases.size());

  std::set<Finding> findings;
  if (const auto finding = dispersion_finding(material, options.wavelength_nm); finding && options.profile)
    findings.insert(*finding);
  std::string csv = Solved().table(options).csv_heading();
  const std::size_t batch =
      std::max<std::size_t>(kRowsInBatch / (options.profile ? options.layers + 1 : 1), thread_count());
  for (std::size_t first = 0; first < cases.size(); first += batch) {
    std::vector<Solved> solved(std::min(batch, cases.size() - first));
    parallel_for(solved.size(),
                 [&](std::size_t i) { solved[i] = solve_case(material, cases[first + i], options, settings); });
    for (const Solved& one : solved) {
      print_case(one, options, csv);
      if (const auto& finding = one.solution.director.finding) findings.insert(*finding);
    }
    print_data(std::exchange(csv, ""));
  }
  for (const Finding& finding : findings) warn(word(finding));
  return 0;
}

}  // namespace twistbench
