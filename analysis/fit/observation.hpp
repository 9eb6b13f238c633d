#pragma once

#include <memory>
#include <span>
#include <vector>

#include "analysis/tomography/shared_errors.hpp"
#include "analysis/tomography/slice_vectors.hpp"

namespace twistbench {

// The slices of one point, with what was done to the cell.
struct Observation {
  Vrms voltage;  // at the leads
  Stokes input{};
  std::vector<SliceVector> slices;
  std::shared_ptr<const SharedErrors> shared_errors{};  // the part of the slices' errors that does not average out
  double hours = 0;                                     // since the run began
};

// The voltages of some observations, each once, since a director is solved for each.
struct DistinctVoltages {
  std::vector<Vrms> levels;        // rising
  std::vector<std::size_t> index;  // for each observation

  explicit DistinctVoltages(std::span<const Observation> observations);
};

}  // namespace twistbench
