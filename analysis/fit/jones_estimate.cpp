#include "analysis/fit/jones_estimate.hpp"

#include <Eigen/Geometry>
#include <Eigen/SVD>
#include <cmath>

namespace twistbench {

// Wahba's problem on the Poincaré sphere (SIAM Review 7, 409, 1965): the rotation R that minimises Σ |output - R
// input|². With Σ output inputᵀ = U S Vᵀ, it is U diag(1, 1, det U det V) Vᵀ. Its quaternion holds the Jones matrix.
std::optional<Jones> estimate_jones(std::span<const StatePair> pairs) {
  constexpr double kLeastSpread = 0.02;
  Eigen::Matrix3d attitude = Eigen::Matrix3d::Zero();
  for (const StatePair& pair : pairs) {
    const Stokes output = unit(pair.output);
    if (std::isfinite(length(output)))
      attitude += Eigen::Vector3d(output.data()) * Eigen::Vector3d(pair.input.data()).transpose();
  }
  const Eigen::JacobiSVD<Eigen::Matrix3d> svd(attitude, Eigen::ComputeFullU | Eigen::ComputeFullV);
  if (svd.info() != Eigen::Success || svd.singularValues()(1) <= kLeastSpread * svd.singularValues()(0))
    return std::nullopt;
  const Eigen::Vector3d proper(1, 1, svd.matrixU().determinant() * svd.matrixV().determinant());
  const Eigen::Quaterniond turn(Eigen::Matrix3d(svd.matrixU() * proper.asDiagonal() * svd.matrixV().transpose()));
  const double sign = turn.w() < 0 ? -1 : 1;
  return Jones{sign * std::complex(turn.w(), -turn.x()), sign * std::complex(-turn.z(), -turn.y())};
}

double process_fidelity(const Jones& measured, const StokesTransfer& predicted) {
  const StokesTransfer transfer = StokesTransfer::of(measured);
  double trace = 0;
  for (int row = 0; row < 3; ++row) trace += dot(transfer.rows[row], predicted.rows[row]);
  return (1 + trace) / 4;
}

}  // namespace twistbench
