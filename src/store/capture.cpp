#include "src/store/capture.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "src/limits.hpp"

namespace twistbench {

std::string PointLabel::describe() const {
  if (!voltage) return "input " + input.label;
  return fmt::format("{:.6g} Vpp, input {}", voltage->vpp.volts, input.label);
}

std::size_t Capture::add_dark(DarkSource dark) {
  const std::size_t index = std::ranges::find(darks, dark.files, &DarkSource::files) - darks.begin();
  if (index == darks.size()) darks.push_back(std::move(dark));
  return index;
}

void require_within_limits(std::size_t points, int slices) {
  if (points > kMaxPoints) throw InputError(fmt::format("{} points are over the limit of {}", points, kMaxPoints));
  if (points * slices > kMaxResultRows) {
    throw InputError(
        fmt::format("{} points of {} slices are over the limit of {} result rows", points, slices, kMaxResultRows));
  }
}

}  // namespace twistbench
