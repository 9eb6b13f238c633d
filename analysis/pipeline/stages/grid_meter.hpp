#pragma once

#include <optional>
#include <vector>

#include "analysis/pipeline/results.hpp"
#include "analysis/pipeline/stages/point_loader.hpp"
#include "analysis/tomography/region_places.hpp"

namespace twistbench {

// Whether this analysis reports on regions finer than slices.
bool needs_grid(const AnalysisOptions& options);

// Measures the grid and the probe, as far as the options need them.
class GridMeter {
 public:
  // `geometry` is in a frame's pixels. Throws Refusal for a grid that cannot be measured.
  GridMeter(const AnalysisOptions& options, const Geometry& geometry, ImageSize size, int pixel_pitch,
            std::size_t points);

  // Where the plate varies within a slice, a slice is just its regions, so that the two can be predicted together.
  const Regions& slices() const { return slices_; }
  // The probe's squares, if they show a pattern that would average out in larger ones. Otherwise null.
  const Regions* pattern_tiles() const;

  void measure(const MeasuredPoint& point, const LoadedPoint& loaded);
  // `measure` does this by itself.
  void locate_regions(const PixelWeights& light);
  void hand_over(Measurements& measured, std::vector<Finding>& findings) &&;

 private:
  Regions slices_;
  int resolving_side_ = 1;
  std::optional<MeasuredGrid> grid_;
  std::optional<MeasuredGrid> probe_;
  std::optional<Regions> noise_blocks_;
  double light_when_located_ = 0;
};

}  // namespace twistbench
