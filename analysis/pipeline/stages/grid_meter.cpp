#include "analysis/pipeline/stages/grid_meter.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/average.hpp"
#include "analysis/tomography/noise_law.hpp"

namespace twistbench {
namespace {

// Squares along the outer radius, where the pattern does not ask for more.
constexpr double kChosenSquares = 12;
constexpr double kProbeSquares = 6;
// Of the probe, in one point and in all.
constexpr std::size_t kMostProbeRegions = 400;
constexpr std::size_t kMostProbeRows = 200'000;
constexpr long kMostProbePixels = 200'000;
constexpr int kNoiseBlockSide = 16;
constexpr int kNoiseBlocks = 200;
// In a larger picture, a prediction takes blocks of pixels.
constexpr double kMostPredictedPixels = 250'000;

// A slice's prediction is then the mean of its regions', so it must be measured on their pixels alone.
bool predicts_by_regions(const AnalysisOptions& options) {
  return !options.model.fit_map.empty() || options.model.fits_relief() || options.cell.plate.needs_scale();
}

long pixels_in(const Regions& regions) { return std::reduce(regions.pixels.begin(), regions.pixels.end()); }

int grid_side(const AnalysisOptions& options, double outer_radius, int resolving, int pixel_pitch, double pixel_rows) {
  if (!options.grid_px) {
    // Splitting can double the number of regions.
    const double least = std::ceil(std::sqrt(4 * pixel_rows / static_cast<double>(options.max_region_rows)));
    return static_cast<int>(
        std::max({std::min<double>(std::round(outer_radius / kChosenSquares), resolving), least, 2.0}));
  }
  if (*options.grid_px % pixel_pitch != 0) throw Refusal("a mosaic needs an even grid", Finding::problem("odd_grid"));
  return *options.grid_px / pixel_pitch;
}

void require_few_enough(double regions, std::size_t points, const AnalysisOptions& options) {
  if (regions * static_cast<double>(points) <= static_cast<double>(options.max_region_rows)) return;
  throw Refusal("the grid has too many regions",
                Finding::problem("grid_too_fine",
                                 {{"regions", regions}, {"points", points}, {"limit", options.max_region_rows}}));
}

}  // namespace

bool needs_grid(const AnalysisOptions& options) { return options.grid_px || predicts_by_regions(options); }

GridMeter::GridMeter(const AnalysisOptions& options, const Geometry& geometry, ImageSize size, int pixel_pitch,
                     std::size_t points)
    : slices_(SliceRegions(geometry, size)) {
  const bool predicts = options.wavelength_nm && !options.slices_unknown;
  const bool needs_probe = predicts && (options.model.diagnose || needs_grid(options));
  if (pixels_in(slices_) == 0 || !(needs_grid(options) || needs_probe)) return;
  PlateView view{options.cell.plate, geometry, pixel_pitch * options.geometry.pixel_um.value_or(1)};
  view.plate.rotation = geometry.rotation;
  const double fold_margin = options.geometry.margin || view.plate.is_stepped()
                                 ? geometry.margin
                                 : default_margin(geometry.outer_radius * pixel_pitch, 1, 0) / pixel_pitch;
  resolving_side_ = resolving_side(slices_, view);
  const auto squares = [&](int side) { return Grid(slices_, view, side, fold_margin); };

  if (needs_probe) {
    const int side =
        std::max(3, static_cast<int>(std::min<double>(geometry.outer_radius / kProbeSquares, resolving_side_)));
    const std::size_t regions = std::clamp<std::size_t>(kMostProbeRows / points, 24, kMostProbeRegions);
    probe_ = {squares(side).sample(static_cast<int>(regions), kMostProbePixels), view, size, pixel_pitch};
    if (probe_->squares.count() == 0) probe_.reset();
  }
  noise_blocks_ = squares(kNoiseBlockSide).sample(kNoiseBlocks, kMostProbePixels);
  if (!needs_grid(options)) return;
  const auto pixels = static_cast<double>(pixels_in(slices_));
  const int side =
      grid_side(options, geometry.outer_radius, resolving_side_, pixel_pitch, pixels * static_cast<double>(points));
  require_few_enough(std::floor(pixels / square(side)), points, options);
  grid_ = {squares(side), view, size, pixel_pitch};
  require_few_enough(grid_->squares.count(), points, options);
  if (predicts_by_regions(options) || grid_->squares.count() == 0)
    slices_ = grid_->squares.joined_by_slice(geometry.slices);
}

const Regions* GridMeter::pattern_tiles() const {
  return probe_ && probe_->view.plate.has_scaled_pattern() ? &probe_->squares : nullptr;
}

void GridMeter::locate_regions(const PixelWeights& light) {
  for (std::optional<MeasuredGrid>* grid : {&grid_, &probe_}) {
    if (!*grid) continue;
    const int block = std::clamp(resolving_side_, 3, std::max((*grid)->squares.side, 3));
    (*grid)->by_light =
        places_of((*grid)->squares, (*grid)->view, (*grid)->squares.side < 3 ? 1 : block, light).footprints;
  }
  if (!grid_) return;
  const double thinning = std::sqrt(static_cast<double>(pixels_in(grid_->squares)) / kMostPredictedPixels);
  const int block = thinning <= 1 ? 1 : std::min(static_cast<int>(std::ceil(2 * thinning)), resolving_side_);
  RegionPlaces places = places_of(grid_->squares, grid_->view, block, {light.frames});
  grid_->by_pixels = std::move(places.footprints);
  grid_->centroids = std::move(places.centroids);
  const int pitch = grid_->pixel_pitch;
  for (PixelVector& centroid : grid_->centroids)
    centroid = {(centroid.x + 0.5) * pitch - 0.5, (centroid.y + 0.5) * pitch - 0.5};
}

void GridMeter::measure(const MeasuredPoint& point, const LoadedPoint& loaded) {
  if (!grid_ && !probe_) return;
  // The beam keeps its shape, so one point shows it, unless that one was dark.
  Average light;
  for (const SliceVector& slice : point.slices) light.add(slice.mean_s0);
  if ((grid_ ? grid_ : probe_)->points.empty() || light.mean() > 4 * light_when_located_) {
    locate_regions({loaded.frames, &*loaded.estimator});
    light_when_located_ = std::fmax(light.mean(), 0);
  }
  const NoiseLaw noise(loaded.frames, *loaded.estimator, *noise_blocks_);
  for (std::optional<MeasuredGrid>* grid : {&grid_, &probe_}) {
    if (!*grid) continue;
    (*grid)->points.push_back({point.label.voltage.value_or(Voltage{}).vrms, point.label.input.vector,
                               measure_slices(loaded.frames, *loaded.estimator, (*grid)->squares, noise), nullptr,
                               point.label.hours.value_or(0)});
  }
}

void GridMeter::hand_over(Measurements& measured, std::vector<Finding>& findings) && {
  if (grid_ && grid_->squares.unmapped_pixels > 0) {
    const auto left_out = static_cast<double>(grid_->squares.unmapped_pixels);
    findings.push_back(Finding::note(
        "beyond_map", {{"percent", 100 * left_out / (left_out + static_cast<double>(pixels_in(slices_)))}}));
  }
  measured.grid = std::move(grid_);
  measured.probe = std::move(probe_);
}

}  // namespace twistbench
