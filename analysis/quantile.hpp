#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace twistbench {

// The value that this share of the finite ones lies under, or `if_none`.
template <class Value>
Value quantile(std::vector<Value> values, double share, std::type_identity_t<Value> if_none) {
  std::erase_if(values, [](Value value) { return !std::isfinite(value); });
  if (values.empty()) return if_none;
  const auto place =
      values.begin() + std::min(static_cast<std::ptrdiff_t>(share * values.size()), std::ssize(values) - 1);
  std::ranges::nth_element(values, place);
  return *place;
}

}  // namespace twistbench
