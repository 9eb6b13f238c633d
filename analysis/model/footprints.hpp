#pragma once

#include <memory>

#include "analysis/model/pattern.hpp"
#include "analysis/optics/prediction.hpp"

namespace twistbench {

// Where on the plate each region of a measurement lies. Predictions and fits see the pattern only through this.
class Footprints {
 public:
  // The regions are the plate's slices.
  Footprints() = default;
  // Each region is the mean over its places, of which it needs at least one.
  explicit Footprints(std::vector<std::vector<PlatePoint>> places);

  bool are_slices() const { return places_ == nullptr; }
  int count(const Plate& plate) const;
  std::vector<SliceSample> samples(const Plate& plate, int region) const;
  Alignment middle(const Plate& plate, int region) const;

 private:
  std::shared_ptr<const std::vector<std::vector<PlatePoint>>> places_;
};

// Every region at every voltage, on all threads.
Prediction predict_regions(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                           const PredictionMethod& method = {}, const Footprints& regions = {});

}  // namespace twistbench
