#pragma once

#include "analysis/calibration/self_calibration.hpp"

namespace twistbench::calibration {

// The points that have light, with a bounded number of well-lit regions. None, if the frames of a point cannot check
// each other.
struct UsableReadings {
  std::vector<PointReadings> points;
  std::vector<std::size_t> indices;  // of each among all points

  UsableReadings(const Analyser& analyser, std::span<const PointReadings> all);

  // Whether some frame shows different states at once. Only then can its gain be told from the state.
  bool shows_a_pattern(const Analyser& analyser) const;
  // Into one for each point.
  void merge_regions();
};

}  // namespace twistbench::calibration
