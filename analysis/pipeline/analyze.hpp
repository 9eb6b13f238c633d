#pragma once

#include <functional>

#include "analysis/pipeline/options.hpp"
#include "analysis/pipeline/results.hpp"

// The whole analysis as one call. It touches no file and prints nothing.
namespace twistbench {

// Either may be empty.
struct AnalysisObserver {
  // Before each point. An exception from it ends the analysis.
  std::function<void(std::size_t done, std::size_t points)> on_progress{};
  // Full-size maps are computed only for this, and are valid only during the call.
  std::function<void(const PointLabel&, const StokesMaps&)> on_maps{};
  // In its place, for a caller that keeps the maps: it may swap them for any others, whose storage is then reused.
  std::function<void(const PointLabel&, StokesMaps&)> take_maps{};

  bool wants_maps() const { return on_maps || take_maps; }
};

// Throws InputError for options that would be refused, so that this shows before a long measurement.
void require_valid(const AnalysisOptions& options);

// Frames are read one point at a time. A point that cannot be read becomes a finding; if none can, that is InputError.
Results analyze(const FrameSource& source, const AnalysisOptions& options, const AnalysisObserver& observer = {});
// The same from a point polarimeter's vectors. The options for frames and geometry are ignored.
Results analyze(std::vector<MeasuredPoint> points, const AnalysisOptions& options);

// A photodiode's power behind each projection. A slice that was not measured has none.
struct PointPowers {
  PointLabel label;
  std::vector<std::vector<double>> slices;
};
// The same from powers behind these settings, each of which must be named.
Results analyze(const std::vector<AnalyserSetting>& settings, const std::vector<PointPowers>& points,
                const AnalysisOptions& options);

}  // namespace twistbench
