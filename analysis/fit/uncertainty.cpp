#include "analysis/fit/uncertainty.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <cmath>

#include "analysis/errors.hpp"

namespace twistbench {

// With J the Jacobian of the weighted residuals r and σ² their variance, the covariance is C = (JᵀJ / σ²)⁻¹, and σ² is
// Σr² over the degrees of freedom, but at least 1. Where the residuals of one voltage err together, the sandwich
// estimate (Liang and Zeger, Biometrika 73, 13, 1986) holds instead: the variance is Σ (C Jᵥᵀ rᵥ / σ²)² over the
// voltages v.
Uncertainty estimate_uncertainty(Misfit& misfit, std::span<const Unknown> unknowns) {
  const auto size = static_cast<Eigen::Index>(unknowns.size());
  std::vector<double> values;
  for (const Unknown& unknown : unknowns) values.push_back(unknown.start);
  Eigen::VectorXd residuals(misfit.residual_count());
  const std::span<double> here(residuals.data(), residuals.size());
  const auto columns =
      misfit(values, here) ? jacobian_columns(std::ref(misfit), unknowns, here) : std::vector<std::vector<double>>{};
  if (columns.empty()) throw SolverError("the fitted cell lies at the edge of what can be solved");
  // In units of each unknown's whole range.
  Eigen::MatrixXd jacobian(residuals.size(), size);
  for (Eigen::Index j = 0; j < size; ++j)
    jacobian.col(j) = Eigen::VectorXd::Map(columns[j].data(), residuals.size()) * (unknowns[j].high - unknowns[j].low);

  Uncertainty result;
  const double freedom = misfit.measurement_count() - static_cast<double>(size);
  // Without errors or spare measurements, nothing says how good the data are.
  constexpr double kAssumedError = 0.01;
  const double scatter = freedom > 0 ? residuals.squaredNorm() / freedom : kUnknownValue;
  result.residual_variance =
      misfit.weighted() ? std::fmax(scatter, 1) : std::fmax(freedom > 0 ? scatter : square(kAssumedError), 1e-12);
  if (misfit.weighted()) result.reduced_chi_squared = scatter;
  // Measured errors are themselves good only to some tens of percent.
  constexpr double kLargestChiSquaredOfNoise = 1.5;
  result.noise_limited = misfit.weighted() && !(scatter > kLargestChiSquaredOfNoise);

  // The derivatives are good to about 1e-3, so a combination that shows more faintly than that may be their error.
  Eigen::MatrixXd curvature = jacobian.transpose() * jacobian / result.residual_variance;
  const Eigen::VectorXd norms = curvature.diagonal().cwiseSqrt().cwiseMax(1e-150);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> modes(norms.cwiseInverse().asDiagonal() * curvature *
                                                             norms.cwiseInverse().asDiagonal());
  const Eigen::VectorXd strengths = (modes.eigenvalues().array() < 1e-6).select(0, modes.eigenvalues());
  curvature = norms.asDiagonal() * modes.eigenvectors() * strengths.asDiagonal() * modes.eigenvectors().transpose() *
              norms.asDiagonal();
  // As if each unknown were known to half its range.
  constexpr double kBoundsAsPrior = 4;
  curvature.diagonal().array() += kBoundsAsPrior;
  const Eigen::MatrixXd covariance = curvature.ldlt().solve(Eigen::MatrixXd::Identity(size, size));

  std::map<std::size_t, Eigen::VectorXd> pulls;
  for (int i = 0; i < residuals.size(); ++i) {
    pulls.try_emplace(misfit.voltage_of(i), Eigen::VectorXd::Zero(size)).first->second +=
        jacobian.row(i).transpose() * residuals(i) / result.residual_variance;
  }
  Eigen::VectorXd by_voltage = Eigen::VectorXd::Zero(size);
  const auto samples = static_cast<double>(pulls.size());
  for (const auto& [voltage, pull] : pulls)
    by_voltage += (covariance * pull).cwiseAbs2() * samples / std::max(samples - static_cast<double>(size), 1.0);

  // A cause that shifts the residuals by d moves the values by C Jᵀ d / σ², however many rows share it.
  std::map<std::pair<long, long>, Eigen::VectorXd> shared_pulls;
  misfit.for_each_shared_shift([&](std::pair<long, long> cause, int residual, double shift) {
    Eigen::VectorXd& pull = shared_pulls[cause];
    if (pull.size() == 0) pull.setZero(size);
    pull += jacobian.row(residual).transpose() * shift / result.residual_variance;
  });
  Eigen::VectorXd from_bench = Eigen::VectorXd::Zero(size);
  for (const auto& [cause, pull] : shared_pulls) from_bench += (covariance * pull).cwiseAbs2();

  for (Eigen::Index i = 0; i < size; ++i) {
    // A variance of 0.01 is an error of a tenth of the range, past which the bounds say more than the data.
    const bool shared_misfit = misfit.weighted() && !result.noise_limited && covariance(i, i) < 0.01;
    result.errors.push_back(std::sqrt(std::max(covariance(i, i), shared_misfit ? by_voltage(i) : 0) + from_bench(i)) *
                            (unknowns[i].high - unknowns[i].low));
    std::vector<double>& row = result.correlations.emplace_back();
    for (Eigen::Index j = 0; j < size; ++j)
      row.push_back(covariance(i, j) / std::sqrt(covariance(i, i) * covariance(j, j)));
  }
  return result;
}

}  // namespace twistbench
