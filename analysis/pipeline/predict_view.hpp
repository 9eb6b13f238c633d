#pragma once

#include <vector>

#include "analysis/model/footprints.hpp"
#include "analysis/pipeline/options.hpp"

namespace twistbench {

// The regions that an analysis would report on, without any frames.
struct PredictedRegions {
  Footprints footprints{};
  std::vector<int> slices{};
  std::vector<PixelVector> centroids{};  // empty for slices

  // The plate's slices.
  explicit PredictedRegions(const Plate& plate);
  // The grid. The options must give the centre and the radii. Throws Refusal as an analysis of so many points would.
  PredictedRegions(const AnalysisOptions& options, std::size_t points);
};

}  // namespace twistbench
