#include "src/cli/announce.hpp"

#include <fmt/core.h>

#include <cmath>

#include "src/bench/simulated_bench.hpp"
#include "src/findings/wording.hpp"
#include "src/platform/console.hpp"
#include "src/results/result_tables.hpp"
#include "src/text/text.hpp"

namespace twistbench {

namespace {

void describe_geometry(const MeasuredGeometry& located) {
  const Geometry& geometry = located.geometry;
  if (located.center_error)
    say(fmt::format("Found the centre at ({:.2f}, {:.2f}) ± {:.2g} px.", geometry.center.x, geometry.center.y,
                    *located.center_error));
  if (located.radii_found)
    say(fmt::format("Found usable radii of {:.0f} to {:.0f} px.", geometry.inner_radius, geometry.outer_radius));
  if (located.rotation_error)
    say(fmt::format("Found a rotation of {:.2f} ± {:.2g}°.", degrees(geometry.rotation),
                    degrees(*located.rotation_error)));
  double largest = 0;
  for (const SettingShift& shift : located.shifts)
    largest = std::max(largest, std::hypot(shift.shift.x, shift.shift.y));
  if (largest > 0)
    say(fmt::format("The settings' images were moved by up to {:.1f} px, to lay them over each other.", largest));
}

}  // namespace

int with_experiment(const fs::path& file, const std::function<int(const Experiment&)>& command) {
  const Experiment experiment = load_experiment(file);
  for (const Finding& finding : experiment.findings) warn(word(finding));
  return experiment.locating_errors([&] { return command(experiment); });
}

int present(const Outcome& results, const fs::path& out) {
  using Severity = Finding::Severity;
  if (results.measured.geometry) describe_geometry(*results.measured.geometry);
  for (const std::string& note : word_all(results.findings, Severity::kNote)) say(note);
  for (const std::string& warning : word_all(results.findings, Severity::kWarning)) warn(warning);
  std::string text = (results.origin.simulated ? "Simulated data\n" : "") + aligned(overlap_rows(results));
  if (const auto& predicted = results.predicted; predicted && predicted->fit) {
    if (!predicted->fit->cell.values.empty()) text += "\n" + aligned(fit_rows(predicted->fit->cell));
    text += "\n" + aligned(account_rows(predicted->account));
  }
  print_data(fmt::format("{}Report: {}\n", text, printable((out / "report.html").make_preferred().string())));
  const std::vector<std::string> problems = word_all(results.findings, Severity::kProblem);
  for (const std::string& problem : problems) say("error: " + problem);
  return problems.empty() ? 0 : 2;
}

void announce_setup(const BenchSetup& setup) {
  const bool simulated = setup.spec.camera.simulated();
  if (simulated) say(describe_simulated_sample(setup.simulation));
  if (setup.any_simulated && !setup.spec.generator.simulated())
    say("Only a part of the bench is simulated: the generator is driven as the file says.");
  if (setup.calibration) {
    say("Using the calibration in " + describe(*setup.calibration) + ".");
    return;
  }
  say(fmt::format("No calibration is used, since there is no {}; the optics are taken as the file describes them.",
                  calibration_path(setup.spec.calibration, simulated).string()));
  if (const std::vector<std::string> others = calibrations_beside(setup.spec.calibration, simulated); !others.empty()) {
    warn(
        fmt::format("this experiment has no calibration, but its folder holds {}. If the bench is the same, set "
                    "bench.calibration: {}",
                    join_some(others, 3), others.front()));
  }
}

}  // namespace twistbench
