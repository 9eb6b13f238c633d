#pragma once

#include <functional>

#include "analysis/model/sample.hpp"

namespace twistbench {

using TakeOutputs = std::function<void(std::size_t point, std::vector<Stokes> of_each_region)>;

// The light behind every region at every point, on all threads, which also call `take`. Returns the solver's findings.
std::vector<Finding> predict_outputs(const Cell& cell, double wavelength_nm, const PredictionMethod& method,
                                     const Footprints& regions, std::span<const Conditions> points,
                                     const TakeOutputs& take);

}  // namespace twistbench
