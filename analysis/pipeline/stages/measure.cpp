#include "analysis/pipeline/stages/measure.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/errors.hpp"
#include "analysis/pipeline/stages/locate_plate.hpp"
#include "analysis/pipeline/stages/quality.hpp"
#include "analysis/quantile.hpp"
#include "analysis/tomography/bad_pixels.hpp"

namespace twistbench {
namespace {

// All previews together stay under this, however many points there are.
constexpr double kPreviewBytes = 5e6;

// The brightest hundredth is passed over, or one small spot would leave the rest of the picture black.
float display_peak(std::vector<float> intensities) {
  std::erase_if(intensities, [](float value) { return !(value > 0); });
  return quantile(std::move(intensities), 0.99, 1);
}

std::string pack_preview(const StokesMaps& maps) {
  const float peak = display_peak(maps[0].pixels);
  std::string bytes;
  for (int k = 0; k < 4; ++k) {
    for (const float value : maps[k].pixels) {
      const float share = k == 0 ? value / peak : (value + 1) / 2;
      bytes += static_cast<char>(std::isnan(share) ? 0 : 1 + std::lround(254 * std::clamp(share, 0.0F, 1.0F)));
    }
  }
  return bytes;
}

// Turns loaded points into measured ones, once the plate is located.
class PointMeter {
 public:
  PointMeter(const MeasuredGeometry& located, const PointLoader& loader, ImageSize size)
      : regions_(in_frame_pixels(located.geometry, loader), size),
        pixels_(std::accumulate(regions_.pixels.begin(), regions_.pixels.end(), 0L)) {
    const PixelVector corner = loader.from_file({located.viewport.left, located.viewport.top});
    viewport_ = {corner.x, corner.y, located.viewport.side / loader.pixel_pitch(), located.viewport.cells};
  }

  bool has_pixels() const { return pixels_ > 0; }

  MeasuredPoint measure(const PointLabel& label, const LoadedPoint& loaded, const AnalysisObserver& observer,
                        QualityLog& quality) {
    const StokesEstimator& estimator = *loaded.estimator;
    MeasuredPoint point{label, measure_slices(loaded.frames, estimator, regions_),
                        pack_preview(compute_preview(loaded.frames, estimator, viewport_))};
    if (std::ranges::any_of(point.slices, [](const SliceVector& slice) { return slice.masked_pixels > 0; })) {
      long saturated = 0;
      for (const Frame& frame : loaded.frames) saturated = std::max(saturated, count_saturated(frame, regions_));
      quality.note_saturation(label, saturated, pixels_);
    }
    if (loaded.mixed_bit_alignment) quality.note_mixed_alignment(label);
    if (observer.on_maps) {
      compute_stokes_maps(loaded.frames, estimator, maps_);
      observer.on_maps(label, maps_);
    }
    return point;
  }

 private:
  static Geometry in_frame_pixels(Geometry geometry, const PointLoader& loader) {
    geometry.center = loader.from_file(geometry.center);
    for (double* length : {&geometry.inner_radius, &geometry.outer_radius, &geometry.margin})
      *length /= loader.pixel_pitch();
    return geometry;
  }

  SliceRegions regions_;
  long pixels_;
  Viewport viewport_;
  StokesMaps maps_;
};

Viewport viewport_around(const Geometry& geometry, std::size_t points) {
  const double side = kViewportRadii * geometry.outer_radius;
  const int cells = static_cast<int>(std::clamp(std::sqrt(kPreviewBytes / 4 / points), 8.0, 128.0));
  return {geometry.center.x - side / 2, geometry.center.y - side / 2, side, cells};
}

}  // namespace

Measurements measure_frames(const FrameSource& source, const AnalysisOptions& options, const AnalysisObserver& observer,
                            std::vector<Finding>& findings) {
  const FrameSeries& series = source.series;
  Measurements result;
  PointLoader loader(source, options.frames);
  MeasuredGeometry& located = result.geometry.emplace(locate_plate(series, options, loader, findings));
  located.viewport = viewport_around(located.geometry, series.points.size());

  QualityLog quality;
  std::optional<PointMeter> meter;
  for (std::size_t p = 0; p < series.points.size(); ++p) {
    const PointInfo& point = series.points[p];
    if (observer.on_progress) observer.on_progress(p, series.points.size());
    const LoadedPoint* loaded = nullptr;
    try {
      loaded = &loader.load(point);

    } catch (const InputError& error) {
      findings.push_back(
          Finding::problem("point_left_out", {{"point", point.label.describe()}, {"reason", error.what()}}));
      continue;
    }
    if (!meter) meter.emplace(located, loader, loaded->size());
    if (!meter->has_pixels()) break;
    result.points.push_back(meter->measure(point.label, *loaded, observer, quality));
  }
  if (result.points.empty()) throw Refusal("the geometry leaves no pixel in any slice", Finding::problem("no_pixels"));

  quality.inspect_points(result.points, series.exposures_known);
  if (!series.dark_known) findings.push_back(Finding::warning("no_dark"));
  std::ranges::move(loader.findings(), std::back_inserter(findings));
  std::ranges::move(quality.findings(), std::back_inserter(findings));
  return result;
}

}  // namespace twistbench
