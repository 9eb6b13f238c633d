#include "analysis/pipeline/stages/measure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/errors.hpp"
#include "analysis/pipeline/stages/check_bench.hpp"
#include "analysis/pipeline/stages/grid_meter.hpp"
#include "analysis/pipeline/stages/locate_plate.hpp"
#include "analysis/pipeline/stages/previews.hpp"
#include "analysis/pipeline/stages/quality.hpp"
#include "analysis/tomography/bad_pixels.hpp"

namespace twistbench {
namespace {

// All previews together stay under this, however many points there are.
constexpr double kPreviewBytes = 5e6;

// Fewer slices may average away a pattern that would calibrate the analyser, so they are also cut into tiles.
constexpr int kFewestSlicesToCalibrate = 8;

// A large picture is sampled in bands of rows, since a sample shows the same errors at a fraction of the cost.
Regions tiles_of(const Regions& slices, const Geometry& geometry, long pixels) {
  constexpr int kBandRows = 16;
  constexpr long kPixelsWanted = 300'000;
  const int across = slices.count() <= 2 ? 5 : 3;
  const long stride = std::clamp(pixels / kPixelsWanted, 1L, 8L);
  const auto cell_of = [&](double offset) {
    return std::clamp(static_cast<int>((offset / geometry.outer_radius + 1) / 2 * across), 0, across - 1);
  };
  Regions tiles(slices.count() * across * across, static_cast<int>(slices.rows.size()));
  for (int y = 0; y < std::ssize(slices.rows); ++y) {
    if (y / kBandRows % stride != 0) continue;
    for (const Span& span : slices.rows[y]) {
      const int first = (span.slice * across + cell_of(y - geometry.center.y)) * across;
      for (int x = span.begin; x < span.end; ++x) tiles.add(y, {x, x + 1, first + cell_of(x - geometry.center.x)});
    }
  }
  return tiles;
}

// Turns loaded points into measured ones, once the plate is located.
class PointMeter {
 public:
  PointMeter(const AnalysisOptions& options, const MeasuredGeometry& located, const PointLoader& loader, ImageSize size,
             std::size_t points)
      : grids_(options, in_frame_pixels(located.geometry, loader), size, loader.pixel_pitch(), points),
        regions_(grids_.slices()),
        pixels_(std::accumulate(regions_.pixels.begin(), regions_.pixels.end(), 0L)) {
    const PixelVector corner = loader.from_file({located.viewport.left, located.viewport.top});
    viewport_ = {corner.x, corner.y, located.viewport.side / loader.pixel_pitch(), located.viewport.cells};
    if (grids_.pattern_tiles() != nullptr) {
      tiles_ = *grids_.pattern_tiles();
    } else if (regions_.count() < kFewestSlicesToCalibrate) {
      tiles_ = tiles_of(regions_, in_frame_pixels(located.geometry, loader), pixels_);
    }
  }

  GridMeter& grids() { return grids_; }

  bool has_pixels() const { return pixels_ > 0; }

  StokesMaps preview(const LoadedPoint& loaded) const {
    return compute_preview(loaded.frames, *loaded.estimator, viewport_);
  }

  MeasuredPoint measure(const PointLabel& label, const LoadedPoint& loaded, PointSums& sums, QualityLog& quality) {
    MeasuredPoint point{label, measure_slices(loaded.frames, *loaded.estimator, regions_, sums.slices)};
    if (tiles_) measure_slices(loaded.frames, *loaded.estimator, *tiles_, sums.tiles);
    grids_.measure(point, loaded);
    if (std::ranges::any_of(point.slices, [](const SliceVector& slice) { return slice.masked_pixels > 0; })) {
      long saturated = 0;
      for (const Frame& frame : loaded.frames) saturated = std::max(saturated, count_saturated(frame, regions_));
      quality.note_saturation(label, saturated, pixels_);
    }
    if (loaded.mixed_bit_alignment) quality.note_mixed_alignment(label);
    if (loaded.common_peak) quality.note_common_peak(label, *loaded.common_peak);
    return point;
  }

 private:
  static Geometry in_frame_pixels(Geometry geometry, const PointLoader& loader) {
    geometry.center = loader.from_file(geometry.center);
    for (double* length : {&geometry.inner_radius, &geometry.outer_radius, &geometry.margin})
      *length /= loader.pixel_pitch();
    return geometry;
  }

  GridMeter grids_;
  Regions regions_;
  long pixels_;
  Viewport viewport_;
  std::optional<Regions> tiles_;
};

std::optional<Crop> window_of(const MapOptions& options, const Geometry& geometry, const PointLoader& loader,
                              ImageSize size) {
  if (!options.crop && options.bin <= 1) return std::nullopt;
  Crop window{0, 0, size};
  if (options.crop)
    window = Crop::around(loader.from_file(geometry.center), geometry.outer_radius / loader.pixel_pitch() + 1, size,
                          std::max(size.width, size.height));
  window.bin = std::max(options.bin, 1);
  window.size = {std::max(window.size.width / window.bin, 1), std::max(window.size.height / window.bin, 1)};
  return window;
}

Viewport viewport_around(const Geometry& geometry, std::size_t points, const AnalysisOptions& options) {
  // A report then holds up to two predicted pictures as well.
  const double planes = needs_grid(options) && options.wavelength_nm ? 10 : 4;
  const double side = kViewportRadii * geometry.outer_radius;
  const int cells = static_cast<int>(std::clamp(std::sqrt(kPreviewBytes / planes / points), 8.0, 128.0));
  return {geometry.center.x - side / 2, geometry.center.y - side / 2, side, cells};
}

const LoadedPoint* load_or_leave_out(PointLoader& loader, const PointInfo& point, std::vector<Finding>& findings) {
  try {
    return &loader.load(point);
  } catch (const InputError& error) {
    findings.push_back(
        Finding::problem("point_left_out", {{"point", point.label.describe()}, {"reason", error.what()}}));
    return nullptr;
  }
}

void hand_over(const AnalysisObserver& observer, const PointLabel& label, StokesMaps& maps) {
  if (observer.on_maps) observer.on_maps(label, maps);
  if (observer.take_maps) observer.take_maps(label, maps);
}

}  // namespace

Measurements measure_frames(const FrameSource& source, const AnalysisOptions& options, const AnalysisObserver& observer,
                            std::vector<Finding>& findings) {
  const FrameSeries& series = source.series;
  Measurements result;
  PointLoader loader(source, options.frames, options.cell.plate.slices > 1 || options.cell.plate.has_scaled_pattern());
  MeasuredGeometry& located = result.geometry.emplace(locate_plate(series, options, loader, findings));
  located.viewport = viewport_around(located.geometry, series.points.size(), options);

  QualityLog quality;
  std::optional<PointMeter> meter;
  StokesMaps maps;
  const auto send_maps = [&](const PointLabel& label, const LoadedPoint& loaded, const StokesEstimator& estimator) {
    compute_stokes_maps(loaded.frames, estimator, maps);
    result.map_window = window_of(options.maps, located.geometry, loader, loaded.size());
    StokesMaps small = result.map_window ? cropped(maps, *result.map_window) : StokesMaps{};
    hand_over(observer, label, result.map_window ? small : maps);
  };
  // A calibration is known only once every point has been read. The small previews wait for it, and for full maps the
  // frames are read again.
  const bool waits = options.self_calibrate;
  std::vector<const PointInfo*> measured;
  std::vector<PointSums> sums;
  std::vector<StokesMaps> previews;
  for (std::size_t p = 0; p < series.points.size(); ++p) {
    const PointInfo& point = series.points[p];
    if (observer.on_progress) observer.on_progress(p, series.points.size());
    const LoadedPoint* loaded = load_or_leave_out(loader, point, findings);
    if (loaded == nullptr) continue;
    if (!meter) meter.emplace(options, located, loader, loaded->size(), series.points.size());
    if (!meter->has_pixels()) break;
    measured.push_back(&point);
    std::ranges::transform(point.frames, std::back_inserter(sums.emplace_back().settings), &FrameInfo::setting);
    result.points.push_back(meter->measure(point.label, *loaded, sums.back(), quality));
    if (waits) {
      previews.push_back(meter->preview(*loaded));
      continue;
    }
    result.points.back().preview = pack_preview(meter->preview(*loaded));
    if (observer.wants_maps()) send_maps(point.label, *loaded, *loaded->estimator);
  }
  if (result.points.empty()) throw Refusal("the geometry leaves no pixel in any slice", Finding::problem("no_pixels"));

  std::move(meter->grids()).hand_over(result, findings);
  quality.empty_false_points(result.points, series.exposures_known);
  const CalibrationOptions calibration{options.self_calibrate, series.analyser_calibrated, options.frames.normalized};
  const auto calibrations = check_bench(series.analyser, sums, calibration, result, quality, findings);
  for (std::size_t p = 0; p < previews.size(); ++p) {
    if (calibrations[p]) correct_preview(calibrations[p]->correction, previews[p]);
    result.points[p].preview = pack_preview(previews[p]);
    if (!observer.wants_maps()) continue;
    if (observer.on_progress) observer.on_progress(p, previews.size());
    const LoadedPoint& loaded = loader.load(*measured[p]);
    send_maps(measured[p]->label, loaded, calibrations[p] ? calibrations[p]->estimator : *loaded.estimator);
  }
  if (!series.dark_known && !options.frames.normalized) findings.push_back(Finding::warning("no_dark"));
  std::ranges::move(loader.findings(), std::back_inserter(findings));
  std::ranges::move(quality.findings(), std::back_inserter(findings));
  return result;
}

}  // namespace twistbench
