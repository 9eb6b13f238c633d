#include "analysis/tomography/shared_errors.hpp"

#include <cmath>

namespace twistbench {

std::pair<double, Stokes> StokesChange::applied_to(const Stokes& s) const {
  double gain = 1 + matrix[0][0];
  for (int k = 0; k < 3; ++k) gain += std::isnan(s[k]) ? 0 : matrix[0][k + 1] * s[k];
  const Stokes shift = shift_of(s);
  return {gain, {s[0] + shift[0] / gain, s[1] + shift[1] / gain, s[2] + shift[2] / gain}};
}

Stokes StokesChange::shift_of(const Stokes& s) const {
  std::array<double, 4> change{};
  for (int i = 0; i < 4; ++i) {
    change[i] = matrix[i][0];
    for (int k = 0; k < 3; ++k) change[i] += std::isnan(s[k]) ? 0 : matrix[i][k + 1] * s[k];
  }
  return {change[1] - s[0] * change[0], change[2] - s[1] * change[0], change[3] - s[2] * change[0]};
}

}  // namespace twistbench
