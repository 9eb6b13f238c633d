#pragma once

#include <map>
#include <set>

#include "analysis/pipeline/results.hpp"

namespace twistbench {

// Gathers what is doubtful about each point, and makes one finding of each kind of doubt.
class QualityLog {
 public:
  void inspect_vectors(const MeasuredPoint& point);
  // Empties the vectors of points that had no light, or the same frame at every setting.
  void empty_false_points(std::vector<MeasuredPoint>& points, bool exposures_known);
  void note_saturation(const PointLabel& label, long saturated, long pixels);
  void note_mixed_alignment(const PointLabel& label);
  void note_common_peak(const PointLabel& label, double peak) { note(Doubt::kAutoscaled, label, peak); }

  std::vector<Finding> findings() const;

 private:
  enum class Doubt {
    kAutoscaled,
    kDark,
    kFrozen,
    kSaturation,
    kEmptySlices,
    kWeakSignal,
    kPowerMismatch,
    kUnphysical,
    kMixedAlignment
  };
  struct Tally {
    std::vector<std::string> points;
    double worst = 0;
    int last_number = 0;
  };

  void note(Doubt doubt, const PointLabel& label, double size);

  std::map<Doubt, Tally> tallies_;
  std::set<int> emptied_;  // by their numbers
};

}  // namespace twistbench
