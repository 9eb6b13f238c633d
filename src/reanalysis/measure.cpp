#include "src/reanalysis/measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/errors.hpp"
#include "analysis/tomography/bad_pixels.hpp"
#include "drivers/stop.hpp"
#include "src/limits.hpp"
#include "src/reanalysis/locate_plate.hpp"
#include "src/reanalysis/quality.hpp"
#include "src/store/stokes_csv.hpp"
#include "src/system/console.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// All previews together stay under this, however many points there are.
constexpr double kPreviewBytes = 5e6;

// The brightest hundredth is passed over, or one small spot would leave the rest of the picture black.
float display_peak(std::vector<float> intensities) {
  std::erase_if(intensities, [](float value) { return !(value > 0); });
  if (intensities.empty()) return 1;
  const auto peak = intensities.begin() + std::ssize(intensities) * 99 / 100;
  std::ranges::nth_element(intensities, peak);
  return *peak;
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

  MeasuredPoint measure(const PointLabel& label, const LoadedPoint& loaded, const MapSink& map_sink,
                        QualityLog& quality) {
    const StokesEstimator estimator = loaded.estimator();
    MeasuredPoint point{label, measure_slices(loaded.frames, estimator, regions_),
                        pack_preview(compute_preview(loaded.frames, estimator, viewport_))};
    if (std::ranges::any_of(point.slices, [](const SliceVector& slice) { return slice.masked_pixels > 0; })) {
      long saturated = 0;
      for (const Frame& frame : loaded.frames) saturated = std::max(saturated, count_saturated(frame, regions_));
      quality.note_saturation(label, saturated, pixels_);
    }
    if (loaded.mixed_bit_alignment) quality.note_mixed_alignment(label);
    if (map_sink) {
      compute_stokes_maps(loaded.frames, estimator, maps_);
      map_sink(label, maps_);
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

void add_remarks(const Capture& capture, const PointLoader& loader, const QualityLog& quality, Findings& findings) {
  if (!capture.dark_known) {
    findings.warnings.emplace_back(
        "no dark level is given, so none was subtracted and the vectors may be too short; set images.dark to a file or "
        "a number of counts");
  }
  findings.warnings.insert(findings.warnings.end(), loader.warnings().begin(), loader.warnings().end());
  if (const auto& files = loader.unlike_repeats(); !files.empty()) {
    findings.warnings.push_back(
        fmt::format("files or pages that were averaged as repeats show different pictures; if they are no repeats, "
                    "tell them apart with images.pattern, images.pages or images.dark. They start at: {}",
                    join_some({files.begin(), files.end()}, 3)));
  }
  for (std::string& warning : quality.warnings()) findings.warnings.push_back(std::move(warning));
  if (loader.most_repeats() > 1)
    findings.notes.push_back(
        fmt::format("Up to {} repeats of a frame (files or pages) were averaged.", loader.most_repeats()));
  if (loader.hot_pixel_count() > 0)
    findings.notes.push_back(fmt::format("{} hot pixel(s) were masked.", loader.hot_pixel_count()));
}

}  // namespace

Measurements measure_capture(const Capture& capture, const Experiment& experiment, const MapSink& map_sink) {
  Measurements result;
  Findings& findings = result.findings = capture.findings;
  PointLoader loader(capture, experiment.images);
  MeasuredGeometry& located = result.geometry.emplace(locate_plate(capture, experiment, loader, findings));
  located.viewport = viewport_around(located.geometry, capture.points.size());

  QualityLog quality;
  std::optional<PointMeter> meter;
  for (const CapturePoint& point : capture.points) {
    throw_if_stop_requested();
    show_status(fmt::format("Analysing point {} of {}", result.points.size() + 1, capture.points.size()));
    try {
      const LoadedPoint& loaded = loader.load(point);
      if (!meter) meter.emplace(located, loader, loaded.size());
      if (!meter->has_pixels()) break;
      result.points.push_back(meter->measure(point.label, loaded, map_sink, quality));
    } catch (const InputError& error) {
      findings.problems.push_back(fmt::format("{} was left out: {}", point.label.describe(), error.what()));
    }
  }
  show_status("");
  if (result.points.empty()) {
    experiment.refuse("images.center_px",
                      "with images.radius_px and images.margin_px, it leaves no pixel of the image in any slice");
  }
  quality.inspect_points(result.points, capture.is_run);
  add_remarks(capture, loader, quality, findings);
  return result;
}

Measurements measure_table(const fs::path& file, const Experiment& experiment) {
  Measurements result = parse_stokes_csv(read_file(file, kMaxCsvBytes), file, experiment);
  QualityLog quality;
  for (const MeasuredPoint& point : result.points) quality.inspect_vectors(point);
  for (std::string& warning : quality.warnings()) result.findings.warnings.push_back(std::move(warning));
  return result;
}

}  // namespace twistbench
