#include "analysis/pipeline/predict_view.hpp"

#include <algorithm>
#include <numeric>

#include "analysis/pipeline/stages/grid_meter.hpp"

namespace twistbench {

PredictedRegions::PredictedRegions(const Plate& plate) : slices(plate.slices) {
  std::iota(slices.begin(), slices.end(), 0);
}

PredictedRegions::PredictedRegions(const AnalysisOptions& options, std::size_t points) {
  const GeometryOptions& given = options.geometry;
  const Plate& plate = options.cell.plate;
  const auto [inner, outer] = given.radii.value();
  const double margin = given.margin.value_or(plate.is_stepped() ? default_margin(outer, plate.slices, 0) : 0);
  const Geometry geometry{given.center.value(), inner, outer, plate.rotation, margin, plate.slices, given.mirror};
  const auto reach = [&](double center) {
    return static_cast<int>(std::clamp(center + geometry.outer_radius + 2, 1.0, 1e4));
  };
  Measurements measured;
  std::vector<Finding> unused;
  GridMeter meter(options, geometry, {reach(geometry.center.x), reach(geometry.center.y)}, 1, points);
  meter.locate_regions({});
  std::move(meter).hand_over(measured, unused);
  if (!measured.grid || measured.grid->squares.count() == 0)
    throw Refusal("the geometry leaves no pixel", Finding::problem("no_pixels"));
  footprints = measured.grid->by_pixels;
  slices = measured.grid->squares.slices;
  centroids = measured.grid->centroids;
}

}  // namespace twistbench
