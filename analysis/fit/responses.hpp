#pragma once

#include "analysis/fit/observation.hpp"
#include "analysis/model/sample.hpp"

namespace twistbench {

inline Conditions conditions_of(const Observation& observation) {
  return {observation.voltage, observation.input, observation.hours};
}

inline std::vector<SampleResponse> responses_to(const Sample& sample, std::span<const Observation> observations) {
  std::vector<SampleResponse> responses;
  responses.reserve(observations.size());
  for (const Observation& observation : observations) responses.push_back(sample.under(conditions_of(observation)));
  return responses;
}

// Over the parts that were measured.
inline double squared_distance(const Stokes& measured, const Stokes& predicted) {
  double sum = 0;
  for (int k = 0; k < 3; ++k) sum += std::isnan(measured[k]) ? 0 : square(measured[k] - predicted[k]);
  return sum;
}

}  // namespace twistbench
