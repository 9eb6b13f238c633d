#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "analysis/fit/map_fit.hpp"
#include "analysis/model/sample.hpp"

// The least-squares problem of one region of a map.

namespace twistbench::maps {

// A region's own thickness in µm, twist and front angle, less the cell's, in the order of MapKey.
using Own = Eigen::Vector3d;

struct RegionState {
  Own own = Own::Zero();
  Own anchor = Own::Zero();  // where it started. A weak prior holds there what the data leave open
  double other_hand = 0;     // ±π, if the twist runs the other way round
  double chi_squared = 0;    // of the data alone; infinite if the region cannot be predicted
  int measurements = 0;
};

// What was measured, as unit vectors with weights.
struct MapData {
  struct Entry {
    std::array<float, 3> measured;
    float weight;  // 0 if there is no vector
  };

  MapData(std::span<const Observation> points, Footprints footprints);

  int region_count() const { return static_cast<int>(observations.front().slices.size()); }
  const Entry& at(int region, std::size_t point) const { return entries[region * observations.size() + point]; }

  std::span<const Observation> observations;
  Footprints regions;
  DistinctVoltages voltages;
  std::vector<Entry> entries;
};

// One cell, held against some of the points. Any thread may call it.
class MapModel {
 public:
  // `shown` are the points' indices, with those of one voltage together. Throws InputError for a cell that cannot
  // switch.
  MapModel(const MapData& data, Sample sample, const MapRequest& request, std::vector<std::size_t> shown);

  const Sample& sample() const { return sample_; }
  const Cell& cell() const { return sample_.cell(); }
  const std::vector<std::size_t>& shown() const { return shown_; }
  Departure departure_of(const RegionState& state) const;
  const Own& prior_weights() const { return prior_weights_; }

  // Three for each point that is shown: the weighted difference of the unit vectors. Infinite outside the model's
  // range.
  Eigen::VectorXd residuals(int region, const RegionState& state) const;
  // By the region's own values. The column of one that is not mapped is 0.
  Eigen::MatrixX3d jacobian(int region, const RegionState& state, const Eigen::VectorXd& here) const;
  Eigen::Matrix3d curvature(const Eigen::MatrixX3d& jacobian) const;
  double cost(const RegionState& state) const;

  // Moves to the nearest minimum.
  void fit(int region, RegionState& state) const;

 private:
  const MapData& data_;
  Sample sample_;
  std::vector<std::size_t> shown_;
  std::array<bool, 3> is_mapped_{};
  Own prior_weights_;
  std::vector<SampleResponse> responses_;  // to each point
};

}  // namespace twistbench::maps
