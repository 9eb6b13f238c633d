#pragma once

#include "analysis/model/sample.hpp"
#include "analysis/pipeline/results.hpp"

namespace twistbench {

// The point must have a voltage.
inline Conditions conditions_of(const PointLabel& label) {
  return {label.voltage->vrms, label.input.vector, label.hours.value_or(0)};
}

// A table does not say where its slices lay, so they turn with the plate.
inline Footprints slice_footprints(const Measurements& measured) {
  return measured.geometry ? Footprints::binned_at(measured.geometry->geometry.rotation) : Footprints();
}

}  // namespace twistbench
