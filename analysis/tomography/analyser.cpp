#include "analysis/tomography/analyser.hpp"

#include <Eigen/SVD>
#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"

namespace twistbench {

Stokes passed_state(double waveplate, double polarizer, double retardance) {
  const Stokes after_waveplate{std::cos(2 * polarizer), std::sin(2 * polarizer), 0};
  return StokesTransfer::of(Jones::waveplate(-retardance, waveplate))(after_waveplate);
}

std::vector<AnalyserSetting> six_projections() {
  return {{"H", 0, 0},
          {"R", 0, radians(45)},
          {"V", 0, radians(90)},
          {"L", 0, radians(135)},
          {"A", radians(45), radians(135)},
          {"D", radians(45), radians(45)}};
}

std::vector<AnalyserSetting> six_self_checking_projections() {
  return {{"H", 0, 0},
          {"V", 0, radians(90)},
          {"L", radians(-45), radians(90)},
          {"R", radians(45), radians(90)},
          {"A", radians(45), radians(135)},
          {"D", radians(45), radians(45)}};
}

std::vector<Stokes> Analyser::passed(const AnalyserSetting& setting) const {
  std::vector<Stokes> states(mosaic ? 4 : 1);
  for (std::size_t place = 0; place < states.size(); ++place) {
    states[place] = setting.named.value_or(
        passed_state(setting.waveplate, mosaic ? (*mosaic)[place] : setting.polarizer, retardance));
    if (is_left_handed) states[place][2] = -states[place][2];
  }
  return states;
}

StokesEstimator Analyser::estimator(std::span<const AnalyserSetting> settings) const {
  std::vector<Stokes> states;
  for (const AnalyserSetting& setting : settings) std::ranges::copy(passed(setting), std::back_inserter(states));
  return StokesEstimator(states);
}

// A frame that passes no particular state reads S0 / 2. That is half of the frame of ones, which alone then gives S0.
StokesEstimator StokesEstimator::for_shares(std::span<const Stokes> passed) {
  std::vector<Stokes> states(passed.begin(), passed.end());
  states.emplace_back();
  StokesEstimator estimator(states);
  for (std::vector<double>& weights : estimator.weights) weights.back() /= 2;
  for (std::vector<double>& weights : estimator.redundancies) weights.back() /= 2;
  std::ranges::fill(estimator.weights[0], 0);
  estimator.weights[0].back() = 1;
  return estimator;
}

// The frames are I = A S, where A has the row (1, passed) / 2 for each. With A = U Σ Vᵀ, the weights are the
// pseudo-inverse V Σ⁻¹ Uᵀ, and the columns of U past its rank are the redundancies.
StokesEstimator::StokesEstimator(std::span<const Stokes> passed) {
  // A direction seen this faintly is seen only through the mounts' jitter.
  constexpr double kFaintestDirection = 0.02;
  constexpr double kLargestLeak = 5e-3;
  const auto frames = static_cast<Eigen::Index>(passed.size());
  if (frames > 0) {
    Eigen::MatrixXd response(frames, 4);
    for (Eigen::Index f = 0; f < frames; ++f)
      response.row(f) << 0.5, passed[f][0] / 2, passed[f][1] / 2, passed[f][2] / 2;
    Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::FullPivHouseholderQRPreconditioner> svd(
        response, Eigen::ComputeFullU | Eigen::ComputeFullV);
    svd.setThreshold(kFaintestDirection);
    const Eigen::Index rank = svd.rank();
    for (int k = 0; k < 4; ++k) {
      measurable[k] = svd.matrixV().row(k).tail(4 - rank).norm() < kLargestLeak;
      weights[k].assign(frames, 0);
      for (Eigen::Index r = 0; measurable[k] && r < rank; ++r) {
        for (Eigen::Index f = 0; f < frames; ++f) {
          weights[k][f] += svd.matrixV()(k, r) / svd.singularValues()(r) * svd.matrixU()(f, r);
        }
      }
    }
    for (Eigen::Index r = rank; r < frames; ++r) {
      redundancies.emplace_back(svd.matrixU().col(r).data(), svd.matrixU().col(r).data() + frames);
    }
  }
  if (!measurable[0] || !(measurable[1] || measurable[2] || measurable[3])) {
    throw InputError(
        "these analyser settings determine no Stokes parameter: it takes at least two orthogonal projections, such as "
        "H and V, and four independent ones, such as H, V, D and R, for the whole vector");
  }
}

}  // namespace twistbench
