#include "analysis/pipeline/analyze.hpp"

#include <algorithm>

#include "analysis/model/cell_parameters.hpp"
#include "analysis/pipeline/stages/grid_meter.hpp"
#include "analysis/pipeline/stages/illustrate.hpp"
#include "analysis/pipeline/stages/interpret.hpp"
#include "analysis/pipeline/stages/measure.hpp"
#include "analysis/pipeline/stages/measure_powers.hpp"
#include "analysis/pipeline/stages/measured_jones.hpp"
#include "analysis/pipeline/stages/quality.hpp"

namespace twistbench {
namespace {

void require_no_grid(const AnalysisOptions& options) {
  if (needs_grid(options))
    throw Refusal("regions finer than slices need images", Finding::problem("grid_needs_images"));
}

Results explain(Results results, const AnalysisOptions& options) {
  interpret(results, options);
  measure_jones_matrices(results, options.cell);
  if (options.illustrate) illustrate(results);
  return results;
}

// The slices, the folds and a pattern's centre are laid out for one rotation. If that is to be fitted, a first pass
// finds the rotation at which to measure.
AnalysisOptions options_for_measuring(const FrameSource& source, AnalysisOptions options,
                                      const AnalysisObserver& observer) {
  const Plate& plate = options.cell.plate;
  const auto is_rotation = [](const std::string& key) { return key_under_cell(key) == "rotation_deg"; };
  if (options.find_rotation || std::ranges::none_of(options.model.fit, is_rotation) ||
      (plate.slices == 1 && !plate.has_scaled_pattern()))
    return options;
  AnalysisOptions trial = options;
  trial.model.diagnose = false;
  trial.model.fit_each_slice.clear();
  AnalysisObserver progress;
  progress.on_progress = observer.on_progress;
  // A centre that is found from a pattern takes up a part of each error of the rotation.
  const int passes = plate.has_scaled_pattern() && !options.geometry.center ? 3 : 1;
  for (int pass = 0; pass < passes; ++pass) {
    Results results;
    results.measured = measure_frames(source, trial, progress, results.findings);
    interpret(results, trial);
    trial.cell.plate.rotation = results.predicted.value().fit->whole_cell.plate.rotation;
  }
  options.cell.plate.rotation = trial.cell.plate.rotation;
  return options;
}

}  // namespace

bool ModelOptions::fits_relief() const { return std::ranges::any_of(fit, is_of_relief); }

void require_valid(const AnalysisOptions& options) {
  const Plate& plate = options.cell.plate;
  if (plate.slices < 1 || plate.slices > kMaxSlices ||
      (plate.twists.size() > 1 && std::ssize(plate.twists) != plate.slices))
    throw InputError("a plate needs from 1 to 720 slices, and no twist, one, or one for each slice");
  if (options.grid_px < 1 && options.grid_px) throw InputError("a grid's squares need a side of at least one pixel");
  if ((plate.needs_scale() || options.model.fits_relief()) && !(options.geometry.pixel_um > 0))
    throw Refusal("this plate needs the size of a pixel", Finding::problem("no_scale"));
  if (!options.wavelength_nm && options.model.wants_fit()) throw InputError("a fit needs a cell and a wavelength");
  if (!options.wavelength_nm || options.slices_unknown) return;
  if (!(*options.wavelength_nm > 0 && options.cell.thickness_um > 0))
    throw InputError("a prediction needs a positive thickness and wavelength");
  require_switchable(options.cell.material);
  fit_parameters(options.model.fit, options.cell, *options.wavelength_nm);
  require_slice_keys(options.model.fit_each_slice, options.cell);
  if (std::ranges::count(map_keys(options.model.fit_map), MapKey::kThickness) > 0 && options.model.fits_relief())
    throw InputError("a map of thickness_um has the wedge and the bow in it, so they cannot be fitted beside it");
}

Results analyze(const FrameSource& source, const AnalysisOptions& options, const AnalysisObserver& observer) {
  require_valid(options);
  const std::vector<PointInfo>& points = source.series.points;
  if (points.empty() || std::ranges::any_of(points, [](const PointInfo& point) { return point.frames.empty(); }))
    throw InputError("there is no frame to analyse");
  Results results;
  results.findings = source.series.findings;
  results.measured =
      measure_frames(source, options_for_measuring(source, options, observer), observer, results.findings);
  return explain(std::move(results), options);
}

Results analyze(const std::vector<AnalyserSetting>& settings, const std::vector<PointPowers>& points,
                const AnalysisOptions& options) {
  require_no_grid(options);
  require_valid(options);
  Results results;
  results.measured = measure_powers(settings, points, options.self_calibrate, results.findings);
  return explain(std::move(results), options);
}

Results analyze(std::vector<MeasuredPoint> points, const AnalysisOptions& options) {
  require_no_grid(options);
  require_valid(options);
  const auto is_unlike_first = [&](const MeasuredPoint& point) {
    return point.slices.size() != points.front().slices.size();
  };
  if (points.empty() || std::ranges::any_of(points, is_unlike_first))
    throw InputError("expected points that all have as many vectors");
  QualityLog quality;
  for (const MeasuredPoint& point : points) quality.inspect_vectors(point);
  Results results;
  results.measured.points = std::move(points);
  results.findings = quality.findings();
  if (options.self_calibrate) results.findings.push_back(Finding::note("vectors_cannot_calibrate"));
  return explain(std::move(results), options);
}

}  // namespace twistbench
