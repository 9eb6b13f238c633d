#pragma once

#include <vector>

#include "analysis/pipeline/options.hpp"
#include "analysis/pipeline/results.hpp"

namespace twistbench {

// The measurements as a cell is held against them. A flat plate in slices is judged by its slices. One that varies
// within a slice is judged by the regions of its grid, since a slice's mean hides its pattern, unless the options
// say otherwise.
class JudgedData {
 public:
  // The measurements must outlive this, and every point must have a voltage.
  JudgedData(const Measurements& measured, const AnalysisOptions& options);

  const std::vector<Observation>& slices() const { return slices_; }
  bool is_by_regions() const { return is_by_regions_; }

  // What a fit of these keys works on: the slices, or the probe if the cell varies within them, or may come to.
  FitProblem problem(const Cell& cell, OpticalModel model, std::span<const std::string> keys = {}) const;
  // Nothing without a probe.
  std::optional<FitProblem> probe_problem(const Cell& cell, OpticalModel model) const;

  // Returns the slices' comparison, and fills in the grid's.
  Comparison judge(const Cell& cell, const PredictionMethod& method, Footprints MeasuredGrid::* places,
                   Comparison& on_grid) const;
  // Each slice's prediction from those of its regions, by their light.
  Comparison by_slice(const Comparison& on_grid) const;

  // The mean overlap of these predictions with the vectors as they were before any self-calibration.
  double uncalibrated_overlap(const Comparison& on_slices, const Comparison& on_grid) const;
  // The mean overlap that a perfect prediction would have, given the camera's noise. NaN if that is not known.
  double noise_overlap() const;

 private:
  const Measurements& measured_;
  double wavelength_nm_;
  bool is_by_regions_;
  std::vector<Observation> slices_;
};

}  // namespace twistbench
