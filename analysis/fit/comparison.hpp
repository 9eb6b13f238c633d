#pragma once

#include <span>

#include "analysis/fit/observation.hpp"
#include "analysis/model/footprints.hpp"

// What is unknown is NaN throughout.
namespace twistbench {

struct SliceComparison {
  Stokes predicted = kUnknownStokes;
  double overlap = kUnknownValue;
  double overlap_error = kUnknownValue;  // from the measurement's errors
  double fidelity = kUnknownValue;
};

struct PointComparison {
  std::vector<SliceComparison> slices;
  double overlap_mean = kUnknownValue;
  double overlap_sem = kUnknownValue;    // from the scatter of the slices, as the paper quotes it
  double overlap_error = kUnknownValue;  // of the mean, from the measurement's errors
};

struct Comparison {
  std::vector<PointComparison> points;
  double overlap_mean = kUnknownValue;
  std::vector<std::string> warnings;  // the findings in words; only `compare` fills them in
  std::vector<Finding> findings{};
};

Comparison compare_regions(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                           const PredictionMethod& method = {}, const Footprints& regions = {});
// From a prediction for each region of one point.
PointComparison compare_point(const Observation& observation, std::span<const Stokes> predicted);
// Over the points that have an overlap.
double mean_overlap(std::span<const PointComparison> points);
// The same for the plate's slices, with the findings in words too.

Comparison compare(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                   const PredictionMethod& method = {});

}  // namespace twistbench
