#pragma once

#include <functional>
#include <span>
#include <string>

#include "analysis/fit/least_squares.hpp"
#include "analysis/optics/prediction.hpp"

namespace twistbench {

// Something about a cell that can be fitted, in the units of its key.
struct FitParameter {
  // What a change of it costs: a new director, new optics, only a turn of the result, or less than that.
  enum class Reach { kDirector, kOptics, kTurn, kInput };

  std::string key;
  Reach reach = Reach::kDirector;
  Unknown range;  // starting at the nominal value
  std::function<void(Cell&, double)> apply;
  std::vector<double> grid{};  // where the search tries it
};

// Throws InputError for a key that is unknown, repeated or meaningless for this cell.
std::vector<FitParameter> fit_parameters(std::span<const std::string> keys, const Cell& nominal, double wavelength_nm);

}  // namespace twistbench
