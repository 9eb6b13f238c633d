#include "src/reanalysis/analyze.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "analysis/errors.hpp"
#include "src/images/tiff_writer.hpp"
#include "src/reanalysis/interpret.hpp"
#include "src/reanalysis/measure.hpp"
#include "src/report/figures.hpp"
#include "src/report/report.hpp"
#include "src/store/fit_files.hpp"
#include "src/store/image_folder.hpp"
#include "src/store/result_tables.hpp"
#include "src/store/results_folder.hpp"
#include "src/store/run_capture.hpp"
#include "src/store/run_folder.hpp"
#include "src/store/summary.hpp"
#include "src/system/console.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr std::string_view kMapMark = "twistbench Stokes maps";

// Whether an analysis of these points may write a file, as far as that can be told before it has run.
std::function<bool(const std::string&)> files_to_come(const AnalysisSpec& analysis,
                                                      const std::vector<PointLabel>& points) {
  std::set<std::string> names{"slices.csv", "summary.json",        "report.html",
                              "figures",    "figures/overlap.svg", "figures/stokes.svg"};
  if (!analysis.fit.empty()) names.insert({"fitted.yaml", "figures/fit_residuals.svg"});
  for (const std::string& key : analysis.fit_each_slice)
    names.insert({"slice_fits.csv", "figures/slice_" + key + ".svg"});
  for (const PointLabel& label : points) {
    if (label.input.label != points.front().input.label) names.insert({"jones.csv", "figures/process_fidelity.svg"});
    const std::string stem = fs::path(map_file_name(label)).stem();
    if (analysis.maps)
      names.insert(
          {"maps", "maps/" + stem + ".tif", "figures/" + stem + "_maps.svg", "figures/" + stem + "_slices.svg"});
  }
  return [names](const std::string& name) { return names.contains(name); };
}

template <class Point>
std::vector<PointLabel> labels_of(const std::vector<Point>& points) {
  std::vector<PointLabel> labels(points.size());
  std::ranges::transform(points, labels.begin(), &Point::label);
  return labels;
}

Measurements measure(const fs::path& input, const Experiment& experiment, ResultsFolder& out) {
  if (!fs::is_directory(input)) {
    Measurements table = measure_table(input, experiment);
    out.require_replaceable(files_to_come(experiment.analysis, labels_of(table.points)));
    for (const std::string& note : table.findings.notes) say(note);
    return table;
  }
  const Capture capture = is_run_folder(input) ? read_run(input) : read_image_folder(input, experiment);
  require_within_limits(capture.points.size(), experiment.cell.plate.slices);
  out.require_replaceable(files_to_come(experiment.analysis, labels_of(capture.points)));
  for (const std::string& note : capture.findings.notes) say(note);
  bool is_first_map = true;
  const MapSink sink = [&](const PointLabel& label, const StokesMaps& maps) {
    // Not InputError, which would cost only this point.
    try {
      if (std::exchange(is_first_map, false))
        require_free_space(out.path(), 16.0 * maps[0].pixels.size() * capture.points.size(),
                           "make room, or use --no-maps");
    } catch (const InputError& error) {
      throw std::runtime_error(error.what());
    }
    write_tiff(out.stage("maps/" + map_file_name(label)), maps,
               fmt::format("{}: S0, s1, s2, s3 at {}{}", kMapMark, label.describe(),
                           capture.findings.simulated ? ", simulated" : ""),
               Durability::kCached);
  };
  Measurements measured = measure_capture(capture, experiment, experiment.analysis.maps ? sink : MapSink{});
  for (std::size_t i = capture.findings.notes.size(); i < measured.findings.notes.size(); ++i)
    say(measured.findings.notes[i]);
  return measured;
}

void write_fit_files(const Results& results, const Experiment& experiment, ResultsFolder& out) {
  const auto& predicted = results.predicted;
  const bool simulated = results.measured.findings.simulated;
  if (predicted && predicted->fit) out.write("fitted.yaml", fitted_yaml(experiment, results));
  if (predicted && !predicted->slice_fits.empty())
    out.write("slice_fits.csv", labelled_csv(slice_fit_rows(results), simulated));
  if (!results.jones.empty()) out.write("jones.csv", labelled_csv(jones_rows(results), simulated));
}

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
  if (largest > 0) say(fmt::format("The image moves by up to {:.1f} px with the analyser, which was undone.", largest));
}

}  // namespace

Results analyze(const fs::path& input, const Experiment& experiment, const fs::path& out, bool in_progress) {
  require_interpretable(experiment);
  // A sweep's helper must not bring back a run that has been deleted.
  ResultsFolder folder(out, !in_progress);
  Results results = interpret(measure(input, experiment, folder), experiment);
  Findings& findings = results.measured.findings;
  findings.warnings.insert(findings.warnings.begin(), experiment.warnings.begin(), experiment.warnings.end());
  if (!experiment.file.empty()) findings.provenance.emplace_back("Experiment file", experiment.file.string());
  if (!is_run_folder(input)) findings.provenance.emplace_back("Calibration", "none was used; only a sweep applies one");
  findings.in_progress = in_progress;

  folder.write("slices.csv", slices_csv(results));
  folder.write("summary.json", summary_json(results));
  write_fit_files(results, experiment, folder);
  save_figures(results, folder, experiment.analysis.maps);
  folder.write("report.html", report_html(results));
  for (const std::string& remark : folder.publish(experiment.file)) say(remark);
  return results;
}

void require_replaceable_results(const fs::path& out, const Experiment& experiment) {
  std::vector<PointLabel> points;
  points.reserve(experiment.inputs.size());
  for (const InputState& input : experiment.inputs) points.push_back({0, {}, input});
  ResultsFolder(out).require_replaceable(files_to_come(experiment.analysis, points));
}

int present(const Results& results, const fs::path& out) {
  const Findings& findings = results.measured.findings;
  if (results.measured.geometry) describe_geometry(*results.measured.geometry);
  if (results.predicted && results.predicted->remark) say(*results.predicted->remark);
  for (const std::string& warning : findings.warnings) warn(warning);
  std::string text = (findings.simulated ? "Simulated data\n" : "") + aligned(overlap_rows(results));
  if (results.predicted && results.predicted->fit) text += "\n" + aligned(fit_rows(results.predicted->fit->cell));
  print_data(fmt::format("{}Report: {}\n", text, printable((out / "report.html").string())));
  for (const std::string& problem : findings.problems) say("error: " + problem);
  return findings.problems.empty() ? 0 : 2;
}

}  // namespace twistbench
