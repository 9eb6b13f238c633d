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
#include "src/experiment/experiment.hpp"
#include "src/experiment/materials.hpp"
#include "src/system/console.hpp"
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
  const int wanted = options.genetic ? kPaperLayers : 32 * exact_layer_count(material, cell.voltage, optics);
  const int finer = std::min((wanted + options.layers - 1) / options.layers, kMaxLayers / options.layers);
  if (options.model == OpticalModel::kPaper || finer == 1)
    return accumulated_retardance(profile, optics, options.model);
  const int layers = options.layers * finer;
  const Director director =
      options.genetic ? solve_genetic(material, cell, layers, settings).director : solve_direct(material, cell, layers);
  const std::vector<double> fine = accumulated_retardance(director.profile, optics, options.model);
  std::vector<double> sums(options.layers + 1);
  for (int i = 0; i <= options.layers; ++i) sums[i] = fine[i * finer];
  return sums;
}

void announce_effort(const GeneticSettings& settings, int layers, std::size_t cases) {
  require_bounded_effort(settings, layers);
  const double seconds = genetic_seconds(settings, layers) * std::ceil(static_cast<double>(cases) / thread_count());
  if (seconds > kSecondsWorthAWord)
    say(fmt::format("The genetic algorithm will take about {}.", format_duration(seconds)));
}

struct Solved {
  std::string rows;  // with --profile, those that are formatted so far
  std::string remark;
  std::optional<std::string> warning;
  std::string head{};
  DirectorProfile profile{};
  std::vector<double> retardance{};
  std::size_t next_depth = 0;

  void format_some_depths() {
    const std::size_t end = std::min(next_depth + kRowsInBatch, retardance.size());
    for (std::size_t& i = next_depth; i < end; ++i) {
      rows += fmt::format("{}{},{},{},{}\n", head, number(static_cast<double>(i) / profile.layers()),
                          number(degrees(profile.tilt[i])), number(degrees(profile.phi[i])), number(retardance[i]));
    }
  }
};

Solved solve_case(const Material& material, const DirectorCase& cell, const SolveOptions& options,
                  const GeneticSettings& settings) {
  const int layers = options.profile ? options.layers : 0;
  const GeneticSolution solution = options.genetic ? solve_genetic(material, cell, layers, settings)
                                                   : GeneticSolution{solve_direct(material, cell, layers), {}};
  const Director& director = solution.director;
  const GeneticReport& report = solution.report;
  const std::string head = fmt::format("{},{},", number(degrees(cell.twist)), number(cell.voltage.volts));
  Solved solved{"", "", director.warning};
  if (options.genetic) {
    solved.remark = fmt::format("GA at {:.6g}°, {:.6g} V: {} passes, {} reruns; final costs {:.2g} (θm), {:.2g} (β){}",
                                degrees(cell.twist), cell.voltage.volts, report.passes, report.reruns, report.tilt_cost,
                                report.beta_cost,
                                options.profile ? fmt::format(", {:.2g} (worst depth)", report.worst_depth_cost) : "");
  }
  if (!options.profile) {
    solved.rows = fmt::format("{}{},{},{}", head, number(threshold(material, cell.twist).volts),
                              number(degrees(director.midplane_tilt)), director.beta ? number(*director.beta) : "");
    solved.rows +=
        options.genetic ? fmt::format(",{},{:.3g},{:.3g}\n", report.passes, report.tilt_cost, report.beta_cost) : "\n";
    return solved;
  }
  solved.head = head;
  solved.retardance = retardance_along(material, cell, director.profile, options, settings);
  solved.profile = director.profile;
  solved.format_some_depths();
  return solved;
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

  std::set<std::string> warnings;
  if (const auto warning = dispersion_warning(material, options.wavelength_nm); warning && options.profile)
    warnings.insert(*warning);
  std::string csv = options.profile ? "twist_deg,vrms,z,tilt_deg,phi_deg,retardance_rad"
                                    : "twist_deg,vrms,threshold_vrms,max_tilt_deg,beta";
  csv += options.genetic && !options.profile ? ",passes,cost_tilt,cost_beta\n" : "\n";
  const std::size_t batch =
      std::max<std::size_t>(kRowsInBatch / (options.profile ? options.layers + 1 : 1), thread_count());
  for (std::size_t first = 0; first < cases.size(); first += batch) {
    std::vector<Solved> solved(std::min(batch, cases.size() - first));
    parallel_for(solved.size(),
                 [&](std::size_t i) { solved[i] = solve_case(material, cases[first + i], options, settings); });
    for (Solved& one : solved) {
      for (; !one.rows.empty(); one.format_some_depths()) {
        csv += std::exchange(one.rows, "");
        if (one.next_depth < one.retardance.size()) print_data(std::exchange(csv, ""));
      }
      if (!one.remark.empty()) say(one.remark);
      if (one.warning) warnings.insert(*one.warning);
    }
    print_data(std::exchange(csv, ""));
  }
  for (const std::string& warning : warnings) warn(warning);
  return 0;
}

}  // namespace twistbench
