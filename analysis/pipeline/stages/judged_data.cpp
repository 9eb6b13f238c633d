#include "analysis/pipeline/stages/judged_data.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/average.hpp"
#include "analysis/model/cell_parameters.hpp"
#include "analysis/pipeline/stages/conditions.hpp"

namespace twistbench {

JudgedData::JudgedData(const Measurements& measured, const AnalysisOptions& options)
    : measured_(measured),
      wavelength_nm_(*options.wavelength_nm),
      is_by_regions_(options.cell.plate.needs_scale() && !options.model.overlap_of_slices) {
  for (const MeasuredPoint& point : measured.points) {
    slices_.push_back({point.label.voltage->vrms, point.label.input.vector, point.slices, point.shared_errors,
                       point.label.hours.value_or(0)});
  }
}

FitProblem JudgedData::problem(const Cell& cell, OpticalModel model, std::span<const std::string> keys) const {
  FitProblem problem = cell.plate.needs_scale() || std::ranges::any_of(keys, is_of_relief)
                           ? probe_problem(cell, model).value()
                           : FitProblem{cell, wavelength_nm_, model, {}, slices_, slice_footprints(measured_)};
  problem.parameters = fit_parameters(keys, cell, wavelength_nm_);
  return problem;
}

std::optional<FitProblem> JudgedData::probe_problem(const Cell& cell, OpticalModel model) const {
  if (!measured_.probe) return std::nullopt;
  return FitProblem{cell, wavelength_nm_, model, {}, measured_.probe->points, measured_.probe->by_light};
}

Comparison JudgedData::judge(const Cell& cell, const PredictionMethod& method, Footprints MeasuredGrid::* places,
                             Comparison& on_grid) const {
  if (measured_.grid)
    on_grid = compare_regions(cell, wavelength_nm_, measured_.grid->points, method, *measured_.grid.*places);
  return cell.plate.needs_scale() ? by_slice(on_grid)
                                  : compare_regions(cell, wavelength_nm_, slices_, method, slice_footprints(measured_));
}

Comparison JudgedData::by_slice(const Comparison& on_grid) const {
  Comparison comparison{{}, kUnknownValue, {}, on_grid.findings};
  for (std::size_t p = 0; p < on_grid.points.size(); ++p) {
    const PointComparison& regions = on_grid.points[p];
    std::vector<Stokes> predicted(slices_[p].slices.size());
    std::vector<double> light(predicted.size());
    for (std::size_t region = 0; region < regions.slices.size(); ++region) {
      const SliceVector& measured = measured_.grid->points[p].slices[region];
      const int slice = measured_.grid->squares.slices[region];
      const double weight = std::fmax(measured.mean_s0 * static_cast<double>(measured.pixels), 1e-30);
      for (int k = 0; k < 3; ++k) predicted[slice][k] += weight * regions.slices[region].predicted[k];
      light[slice] += weight;
    }
    for (std::size_t slice = 0; slice < predicted.size(); ++slice) {
      for (double& part : predicted[slice]) part /= light[slice];
    }
    PointComparison& point = comparison.points.emplace_back(compare_point(slices_[p], predicted));
    if (is_by_regions_)
      point = {std::move(point.slices), regions.overlap_mean, regions.overlap_sem, regions.overlap_error};
  }
  comparison.overlap_mean = mean_overlap(comparison.points);
  return comparison;
}

double JudgedData::uncalibrated_overlap(const Comparison& on_slices, const Comparison& on_grid) const {
  Average of_points;
  for (std::size_t p = 0; p < slices_.size(); ++p) {
    const std::vector<SliceVector>& vectors = (is_by_regions_ ? measured_.grid->points : slices_)[p].slices;
    const StokesChange back = measured_.points[p].uncalibrate.value_or(StokesChange{});
    Average of_vectors;
    for (std::size_t i = 0; i < vectors.size(); ++i)
      of_vectors.add(overlap(back.applied_to(vectors[i].s).second,
                             (is_by_regions_ ? on_grid : on_slices).points[p].slices[i].predicted));
    of_points.add(of_vectors.mean());
  }
  return of_points.mean();
}

// A sideways error σ in each of two directions costs σ²/2 of the overlap.
double JudgedData::noise_overlap() const {
  Average loss;
  for (const Observation& point : is_by_regions_ ? measured_.grid->points : slices_) {
    for (const SliceVector& vector : point.slices) {
      const Stokes direction = unit(vector.s);
      double sideways = 0;
      for (int k = 0; k < 3; ++k)
        sideways += square(vector.noise[k]) * (1 - square(direction[k])) / dot(vector.s, vector.s);
      loss.add(sideways / (4 + 2 * sideways));
    }
  }
  return 1 - loss.mean();
}

}  // namespace twistbench
