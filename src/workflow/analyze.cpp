#include "src/workflow/analyze.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "analysis/pipeline/analyze.hpp"
#include "drivers/stop.hpp"
#include "src/experiment/departure_file.hpp"
#include "src/experiment/fitted_file.hpp"
#include "src/experiment/input_state.hpp"
#include "src/findings/wording.hpp"
#include "src/import/image_folder.hpp"
#include "src/import/polarimeter_exports.hpp"
#include "src/import/power_csv.hpp"
#include "src/import/run_capture.hpp"
#include "src/import/stokes_csv.hpp"
#include "src/limits.hpp"
#include "src/platform/console.hpp"
#include "src/report/figures.hpp"
#include "src/report/report.hpp"
#include "src/results/map_images.hpp"
#include "src/results/map_writer.hpp"
#include "src/results/result_tables.hpp"
#include "src/results/results_folder.hpp"
#include "src/results/summary.hpp"
#include "src/runs/run_folder.hpp"

namespace twistbench {
namespace {

// Throws if an analysis of these points may write over a file that is not twistbench's.
template <class Point>
void require_replaceable(const ResultsFolder& out, const Experiment& experiment, const std::vector<Point>& points) {
  const AnalysisSpec& analysis = experiment.analysis;
  std::set<std::string> names{"slices.csv", "summary.json",        "report.html",
                              "figures",    "figures/overlap.svg", "figures/stokes.svg"};
  if (!analysis.fit.empty()) names.insert({"fitted.yaml", "figures/fit_residuals.svg"});
  if (!analysis.fit_map.empty())
    names.insert(
        {"fitted.yaml", "figures/fit_residuals.svg", "cell_maps.csv", "cell_maps.tif", "figures/cell_maps.svg"});
  if (!analysis.fit_map.empty() || (!analysis.fit.empty() && experiment.cell.plate.departures))
    names.insert(kFittedDeparturesFile);
  const bool has_grid =
      analysis.grid_px || !analysis.fit_map.empty() || analysis.fits_relief() || experiment.cell.plate.needs_scale();
  if (has_grid) names.insert("regions.csv");
  for (const std::string& key : analysis.fit_each_slice)
    names.insert({"slice_fits.csv", "figures/slice_" + key + ".svg"});
  for (const Point& point : points) {
    if (point.label.input.label != points.front().label.input.label) {
      names.insert({"jones.csv", "figures/process_fidelity.svg"});
      if (has_grid) names.insert({"jones_maps.csv", "figures/jones_maps.svg"});
    }
    const std::string stem = fs::path(map_file_name(point.label)).stem().string();
    if (analysis.maps)
      names.insert(
          {"maps", "maps/" + stem + ".tif", "figures/" + stem + "_maps.svg", "figures/" + stem + "_slices.svg"});
  }
  out.require_replaceable([&](const std::string& name) { return names.contains(name); });
}

template <class Point>
void adopt_our_hand(const Experiment& experiment, std::vector<Point>& points) {
  if (!experiment.images.flip_input_s3) return;
  for (Point& point : points) point.label.input = with_s3_flipped(point.label.input);
}

Outcome analyze_vectors(VectorTable table, const Experiment& experiment, const AnalysisOptions& options,
                        const ResultsFolder& out) {
  adopt_our_hand(experiment, table.points);
  require_replaceable(out, experiment, table.points);
  for (const std::string& note : table.origin.notes) say(note);
  Outcome results{analyze(std::move(table.points), options), table.origin};
  results.findings.insert(results.findings.begin(), table.findings.begin(), table.findings.end());
  return results;
}

Outcome analyze_table(const fs::path& file, const Experiment& experiment, const AnalysisOptions& options,
                      const ResultsFolder& out) {
  std::string bytes = read_file(file, kMaxCsvBytes);
  if (auto powers = parse_power_csv(bytes, file.string(), experiment.import_options())) {
    adopt_our_hand(experiment, powers->points);
    require_replaceable(out, experiment, powers->points);
    for (const std::string& note : powers->origin.notes) say(note);
    return {analyze(powers->settings, powers->points, options), powers->origin};
  }
  return analyze_vectors(parse_stokes_csv(std::move(bytes), file.string(), experiment.import_options()), experiment,
                         options, out);
}

Outcome analyze_frames(const FrameSource& source, const Origin& origin, const Experiment& experiment,
                       const AnalysisOptions& options, ResultsFolder& out) {
  const std::vector<PointInfo>& points = source.series.points;
  require_within_limits(points.size(), options.cell.plate.slices);
  require_replaceable(out, experiment, points);
  for (const std::string& note : origin.notes) say(note);

  AnalysisObserver observer;
  observer.on_progress = [](std::size_t done, std::size_t count) {
    throw_if_stop_requested();
    show_status(fmt::format("Analysing point {} of {}", done + 1, count));
  };
  MapWriter maps(out, points.size(), origin.simulated);
  if (experiment.analysis.maps) observer.take_maps = std::bind_front(&MapWriter::write, &maps);
  Outcome results{analyze(source, options, observer), origin};
  maps.finish();
  show_status("");
  return results;
}

void write_results(const Outcome& results, const Experiment& experiment, ResultsFolder& out) {
  const auto& predicted = results.predicted;
  out.write("slices.csv", slices_table(results));
  if (results.measured.grid) out.write("regions.csv", regions_table(results));
  if (!results.jones_maps.empty()) out.write("jones_maps.csv", jones_maps_table(results));
  if (predicted && predicted->fit && predicted->fit->maps) {
    out.write("cell_maps.csv", cell_maps_table(results));
    save_cell_map_images(results, out);
  }
  out.write("summary.json", summary_json(results));
  if (predicted && predicted->fit)
    out.write("fitted.yaml", fitted_yaml(experiment, results, results.origin.calibration, results.origin.simulated));
  if (predicted && predicted->fit && predicted->fit->whole_cell.plate.departures)
    out.write(kFittedDeparturesFile, departure_table(*predicted->fit->whole_cell.plate.departures));
  if (predicted && !predicted->slice_fits.empty()) out.write("slice_fits.csv", slice_fits_table(results));
  if (!results.jones.empty()) out.write("jones.csv", jones_table(results));
  save_figures(results, out, experiment.analysis.maps);
  out.write("report.html", report_html(results));
  for (const std::string& remark : out.publish(experiment.file)) say(remark);
}

Outcome read_and_analyze(const fs::path& input, const Experiment& experiment, const AnalysisOptions& options,
                         ResultsFolder& out) {
  const bool is_run = is_run_folder(input);
  if (auto exports = is_run ? std::nullopt : read_polarimeter_exports(input, experiment.import_options()))
    return analyze_vectors(std::move(*exports), experiment, options, out);
  if (!fs::is_directory(input)) return analyze_table(input, experiment, options, out);
  Capture capture = is_run ? read_run(input) : read_image_folder(input, experiment.import_options());
  capture.series.analyser.is_left_handed = experiment.images.flip_s3;
  adopt_our_hand(experiment, capture.series.points);
  return analyze_frames(capture, capture.origin, experiment, options, out);
}

// `work` analyses, with these options and into this folder. `input` is empty for frames in memory.
Outcome analyze_and_write(const fs::path& input, const Experiment& experiment, const fs::path& out,
                          std::optional<double> next_within_s,
                          const std::function<Outcome(const AnalysisOptions&, ResultsFolder&)>& work) {
  const AnalysisOptions options = experiment.analysis_options();
  // A sweep's helper must not bring back a run that has been deleted.
  ResultsFolder folder(out, !next_within_s);
  Outcome results = experiment.locating_errors([&] {
    try {
      return work(options, folder);
    } catch (const Refusal& refusal) {
      if (const std::string key = what_to_change(refusal.cause()); !key.empty()) refuse_key(key, word(refusal.cause()));
      throw InputError(word(refusal.cause()));
    }
  });
  Origin& origin = results.origin;
  origin.next_within_s = next_within_s.value_or(0);
  origin.s3_flipped = experiment.images.flip_s3;
  origin.input_s3_flipped = experiment.images.flip_input_s3;
  origin.name = input.empty() ? "Frames in memory" : fs::weakly_canonical(fs::absolute(input)).filename().string();
  if (!experiment.file.empty()) origin.provenance.emplace_back("Experiment file", experiment.file.string());
  if (input.empty() || !is_run_folder(input))
    origin.provenance.emplace_back("Calibration", "none was used; only a sweep applies one");
  for (Finding& finding : results.findings) {
    if (finding.code.starts_with("low_overlap") && !origin.simulated_sample.empty())
      finding.values["sample"] = origin.simulated_sample;
  }
  results.findings.insert(results.findings.begin(), experiment.findings.begin(), experiment.findings.end());
  write_results(results, experiment, folder);
  return results;
}

}  // namespace

Outcome analyze_path(const fs::path& input, const Experiment& experiment, const fs::path& out,
                     std::optional<double> next_within_s) {
  return analyze_and_write(input, experiment, out, next_within_s,
                           [&](const AnalysisOptions& options, ResultsFolder& folder) {
                             return read_and_analyze(input, experiment, options, folder);
                           });
}

Outcome analyze_source(const FrameSource& source, const Experiment& experiment, const fs::path& out) {
  return analyze_and_write({}, experiment, out, std::nullopt,
                           [&](const AnalysisOptions& options, ResultsFolder& folder) {
                             return analyze_frames(source, {}, experiment, options, folder);
                           });
}

Experiment experiment_beside(const fs::path& input) {
  if (!fs::exists(input)) throw InputError(input.string() + ": there is no such run, folder or file");
  const fs::path beside = (fs::is_directory(input) ? input : input.parent_path()) / "experiment.yaml";
  if (fs::exists(beside)) return load_experiment(beside);
  Experiment none;
  if (is_run_folder(input)) none.findings.push_back(Finding::warning("experiment_lost", {{"file", beside.string()}}));
  return none;
}

void require_harmless_output(const fs::path& input, const fs::path& out) {
  if (fs::exists(out) && !fs::is_directory(out)) throw InputError(out.string() + ": --out must be a folder");
  const bool is_own_results =
      is_run_folder(input) && lies_within(out, input / "results") && lies_within(input / "results", out);
  if (fs::is_directory(input) && lies_within(out, input) && !is_own_results) {
    throw InputError(
        fmt::format("--out {} lies inside {}, and the input is never written to, but for a run's own results/; choose "
                    "a folder outside it",
                    out.string(), input.string()));
  }
  if (lies_within(input, out / "maps") || lies_within(input, out / "slices.csv") ||
      lies_within(input, out / "figures") || is_run_folder(out)) {
    throw InputError(fmt::format("--out {} holds a run or the input itself; choose another folder", out.string()));
  }
}

void require_replaceable_results(const fs::path& out, const Experiment& experiment) {
  std::vector<PointInfo> points(experiment.inputs.size());
  for (std::size_t i = 0; i < points.size(); ++i) points[i].label.input = experiment.inputs[i];
  require_replaceable(ResultsFolder(out), experiment, points);
}

}  // namespace twistbench
