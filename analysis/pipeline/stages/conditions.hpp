#pragma once

#include "analysis/model/sample.hpp"
#include "analysis/pipeline/results.hpp"

namespace twistbench {

// The point must have a voltage.
inline Conditions conditions_of(const PointLabel& label) {
  return {label.voltage->vrms, label.input.vector, label.hours.value_or(0)};
}

}  // namespace twistbench
