#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "analysis/model/pattern.hpp"
#include "analysis/model/response_table.hpp"

namespace twistbench {

struct WeightedPlace {
  PlatePoint place;  // in the laboratory's frame, so that the plate can turn under it
  double weight = 1;
};

// How one region differs from what the cell says of it.
struct Departure {
  double thickness_um = 0;
  double twist = 0;
  double front = 0;

  SliceSample of(SliceSample sample) const {
    return {{sample.alignment.front + front, sample.alignment.twist + twist},
            sample.weight,
            sample.relief_um + thickness_um};
  }
};

// Where on the plate each region of a measurement lies. Predictions and fits see the pattern only through this.
class Footprints {
 public:
  using Places = std::vector<std::vector<WeightedPlace>>;

  // The regions are the plate's slices.
  Footprints() = default;
  // The same, as a picture was cut up for a plate at this rotation. A continuous plate can turn under its bins.
  static Footprints binned_at(double rotation);
  // Each region is the mean over its places. It needs at least one, and their weights add up to 1.
  explicit Footprints(Places places);

  bool are_slices() const { return places_ == nullptr; }
  int count(const Plate& plate) const;
  std::vector<SliceSample> samples(const Plate& plate, int region) const;
  Alignment middle(const Plate& plate, int region) const;

  int slice_of(const Plate& plate, int region) const;
  bool has_departures() const { return departures_ != nullptr; }

  // These are not for slices.
  Footprints with_departures(std::vector<Departure> of_each_region) const;
  PlatePoint centroid(int region) const;
  Footprints moved(const std::function<PlatePoint(PlatePoint)>& move) const;
  Footprints at_centroids() const;
  // The distance from the plate's centre to the furthest centroid.
  double reach_um() const;

 private:
  std::optional<double> binned_at_;
  std::shared_ptr<const Places> places_;
  std::shared_ptr<const std::vector<Departure>> departures_;
};

// The rest is kept for programs that were written against it, and twistbench itself does not use it.

// What a cell does to regions at one voltage. It solves each twist where there are few, and otherwise interpolates.
class RegionResponse {
 public:
  RegionResponse(const Cell& cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method,
                 const Footprints& regions, ResponseTable::Fineness fineness = ResponseTable::Fineness::kExact);

  // Takes a cell that differs from the first only in its optics, or in what needs no new director.
  void follow(const Cell& cell);
  StokesTransfer mean_over(std::span<const SliceSample> samples, double hours = 0);
  std::set<Finding> findings() const;

 private:
  struct Model;
  std::shared_ptr<const Model> model_;
  std::optional<double> hours_;  // of the last call
};

// Every region at every voltage, at the start of any drift, on all threads.
Prediction predict_regions(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                           const PredictionMethod& method = {}, const Footprints& regions = {});

}  // namespace twistbench
