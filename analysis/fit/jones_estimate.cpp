#include "analysis/fit/jones_estimate.hpp"

#include <Eigen/Geometry>
#include <cmath>

#include "analysis/units.hpp"

namespace twistbench {

// Wahba's problem on the Poincaré sphere (SIAM Review 7, 409, 1965): the rotation R that minimises Σ |output - R
// input|². Markley's closed form (J. Astronaut. Sci. 41, 261, 1993) needs no singular values. With B = Σ output inputᵀ,
// C its cofactors, and λ the largest root of (λ² - |B|²)² = 8λ det B + 4|C|², it is
//   R = ((κ + |B|²) B + λ C - B Bᵀ B) / (κλ - det B),   κ = (λ² - |B|²) / 2.
// Its quaternion holds the Jones matrix.
std::optional<Jones> estimate_jones(std::span<const StatePair> pairs) {
  // Of B's second singular value over its first.
  constexpr double kLeastSpread = 0.02;
  Eigen::Matrix3d attitude = Eigen::Matrix3d::Zero();
  for (const StatePair& pair : pairs) {
    const Eigen::Vector3d output(pair.output.data());
    if (const double size = output.norm(); size > 0 && std::isfinite(size))
      attitude += output / size * Eigen::Vector3d(pair.input.data()).transpose();
  }
  Eigen::Matrix3d cofactors;
  for (int i = 0; i < 3; ++i) cofactors.col(i) = attitude.col((i + 1) % 3).cross(attitude.col((i + 2) % 3));
  const double size = attitude.squaredNorm();
  const double spread = cofactors.norm();
  if (!(spread > kLeastSpread * size)) return std::nullopt;
  const double determinant = attitude.col(0).dot(cofactors.col(0));
  // For two inputs the determinant is 0, and this is the root. Otherwise Newton's method comes down to it.
  const bool is_flat = std::abs(determinant) < 1e-13 * size;
  double root = std::sqrt(size + 2 * spread * (is_flat ? 1 : std::numbers::sqrt3));
  for (int step = 0; !is_flat && step < 50; ++step) {
    const double excess = square(root) - size;
    const double change =
        (square(excess) - 8 * root * determinant - 4 * square(spread)) / (4 * root * excess - 8 * determinant);
    root -= change;
    if (!(change > 1e-14 * root)) break;
  }
  const double kappa = (square(root) - size) / 2;
  const double scale = kappa * root - determinant;
  if (!(scale > 1e-6 * size * root)) return std::nullopt;
  const Eigen::Quaterniond turn(Eigen::Matrix3d(
      ((kappa + size) * attitude + root * cofactors - attitude * attitude.transpose() * attitude) / scale));
  const double sign = turn.w() < 0 ? -1 : 1;
  return Jones{sign * std::complex(turn.w(), -turn.x()), sign * std::complex(-turn.z(), -turn.y())};
}

Retarder as_retarder(const Jones& element) {
  const double sign = element.a.real() < 0 ? -1 : 1;
  const Stokes fast{sign * element.a.imag(), sign * element.b.imag(), sign * element.b.real()};
  return {2 * std::atan2(length(fast), std::abs(element.a.real())), std::atan2(fast[1], fast[0]) / 2,
          std::atan2(fast[2], std::hypot(fast[0], fast[1])) / 2};
}

double process_fidelity(const Jones& measured, const StokesTransfer& predicted) {
  const StokesTransfer transfer = StokesTransfer::of(measured);
  double trace = 0;
  for (int row = 0; row < 3; ++row) trace += dot(transfer.rows[row], predicted.rows[row]);
  return (1 + trace) / 4;
}

}  // namespace twistbench
