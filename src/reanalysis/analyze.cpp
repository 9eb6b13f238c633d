#include "src/reanalysis/analyze.hpp"

#include <fmt/core.h>

#include "src/images/tiff_writer.hpp"
#include "src/reanalysis/interpret.hpp"
#include "src/reanalysis/measure.hpp"
#include "src/report/figures.hpp"
#include "src/report/report.hpp"
#include "src/store/fit_files.hpp"
#include "src/store/image_folder.hpp"
#include "src/store/result_tables.hpp"
#include "src/store/run_capture.hpp"
#include "src/store/run_folder.hpp"
#include "src/store/summary.hpp"
#include "src/system/console.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

constexpr std::string_view kMapMark = "twistbench Stokes maps";

// Maps wait in a folder of their own until the analysis has succeeded, so a failure leaves earlier results whole.
class MapStage {
 public:
  explicit MapStage(const fs::path& out) : maps_(out / "maps"), stage_(partial_name(maps_)) { fs::remove_all(stage_); }
  ~MapStage() {
    std::error_code ignored;
    fs::remove_all(stage_, ignored);
  }
  MapStage(const MapStage&) = delete;
  MapStage& operator=(const MapStage&) = delete;

  void add(const PointLabel& label, const StokesMaps& maps, bool simulated) const {
    fs::create_directories(stage_);
    write_tiff(stage_ / map_file_name(label), maps,
               fmt::format("{}: S0, s1, s2, s3 at {}{}", kMapMark, label.describe(), simulated ? ", simulated" : ""),
               Durability::kCached);
  }

  // Maps of an earlier analysis would pass for this one's, so they go. Any other file stays.
  void publish() const {
    if (fs::is_directory(maps_)) {
      for (const fs::path& file : std::vector<fs::path>(fs::directory_iterator(maps_), {})) {
        if (file.extension() == ".tif" && read_file_end(file, 1024).find(kMapMark) != std::string::npos)
          fs::remove(file);
      }
      if (fs::is_empty(maps_)) fs::remove(maps_);
    }
    if (!fs::exists(stage_)) return;
    fs::create_directories(maps_);
    for (const fs::path& file : std::vector<fs::path>(fs::directory_iterator(stage_), {}))
      fs::rename(file, maps_ / file.filename());
  }

 private:
  fs::path maps_;
  fs::path stage_;
};

Measurements measure(const fs::path& input, const Experiment& experiment, const MapStage& stage) {
  if (!fs::is_directory(input)) return measure_table(input, experiment);
  const Capture capture = is_run_folder(input) ? read_run(input) : read_image_folder(input, experiment);
  require_within_limits(capture.points.size(), experiment.cell.plate.slices);
  for (const std::string& note : capture.findings.notes) say(note);
  const MapSink sink = [&](const PointLabel& label, const StokesMaps& maps) {
    stage.add(label, maps, capture.findings.simulated);
  };
  Measurements measured = measure_capture(capture, experiment, experiment.analysis.maps ? sink : MapSink{});
  for (std::size_t i = capture.findings.notes.size(); i < measured.findings.notes.size(); ++i)
    say(measured.findings.notes[i]);
  return measured;
}

// An earlier analysis's file would pass for this one's, so it goes, unless it is the experiment file in use.
void write_fit_files(const Results& results, const Experiment& experiment, const fs::path& out) {
  const auto write_if = [&](bool wanted, const char* name, const std::function<std::string()>& content) {
    if (wanted) {
      write_file(out / name, content());
    } else if (experiment.file.empty() || !lies_within(experiment.file, out / name)) {
      fs::remove(out / name);
    }
  };
  const auto& predicted = results.predicted;
  const bool simulated = results.measured.findings.simulated;
  write_if(predicted && predicted->fit, "fitted.yaml", [&] { return fitted_yaml(experiment, results); });
  write_if(predicted && !predicted->slice_fits.empty(), "slice_fits.csv",
           [&] { return labelled_csv(slice_fit_rows(results), simulated); });
  write_if(!results.jones.empty(), "jones.csv", [&] { return labelled_csv(jones_rows(results), simulated); });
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
  const MapStage stage(out);
  Results results = interpret(measure(input, experiment, stage), experiment);
  if (!experiment.file.empty())
    results.measured.findings.provenance.emplace_back("Experiment file", experiment.file.string());
  results.measured.findings.in_progress = in_progress;
  fs::create_directories(out);
  stage.publish();
  write_file(out / "slices.csv", slices_csv(results));
  write_file(out / "summary.json", summary_json(results));
  write_fit_files(results, experiment, out);
  save_figures(results, out / "figures", experiment.analysis.maps);
  write_file(out / "report.html", report_html(results));
  return results;
}

int present(const Results& results, const fs::path& out) {
  const Findings& findings = results.measured.findings;
  if (results.measured.geometry) describe_geometry(*results.measured.geometry);
  for (const std::string& warning : findings.warnings) warn(warning);
  std::string text = (findings.simulated ? "Simulated data\n" : "") + aligned(overlap_rows(results));
  if (results.predicted && results.predicted->fit) text += "\n" + aligned(fit_rows(results.predicted->fit->cell));
  print_data(fmt::format("{}Report: {}\n", text, printable((out / "report.html").string())));
  for (const std::string& problem : findings.problems) say("error: " + problem);
  return findings.problems.empty() ? 0 : 2;
}

}  // namespace twistbench
