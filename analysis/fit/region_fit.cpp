#include "analysis/fit/region_fit.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/errors.hpp"
#include "analysis/fit/responses.hpp"
#include "analysis/parallel.hpp"

namespace twistbench::maps {
namespace {

// The prior's widths: a quarter of a fringe, and far more than a surface is ever off.
constexpr double kPriorRadiansOfRetardance = 1.5;
constexpr double kPriorAngle = radians(30);
// The table is no better than this, and noiseless data must not get an infinite weight.
constexpr double kLeastVectorError = 1e-4;

}  // namespace

MapData::MapData(std::span<const Observation> points, Footprints footprints)
    : observations(points), regions(std::move(footprints)), voltages(points), entries(points.size() * region_count()) {
  parallel_for(points.size(), [&](std::size_t p) {
    for (int region = 0; region < region_count(); ++region) {
      const SliceVector& vector = points[p].slices[region];
      const Stokes s = vector.complete() ? unit(vector.s) : vector.s;
      const bool is_known = std::ranges::any_of(s, [](double part) { return std::isfinite(part); });
      // Without a known noise, one pixel is taken to be good to a tenth.
      const double error =
          sideways_error(vector) > 0 ? sideways_error(vector) : 0.1 / std::sqrt(std::max(vector.pixels, 1L));
      entries[region * points.size() + p] = {
          {static_cast<float>(s[0]), static_cast<float>(s[1]), static_cast<float>(s[2])},
          is_known ? static_cast<float>(1 / std::max(error, kLeastVectorError)) : 0};
    }
  });
}

MapModel::MapModel(const MapData& data, Sample sample, const MapRequest& request, std::vector<std::size_t> shown)
    : data_(data),
      sample_(std::move(sample)),
      shown_(std::move(shown)),
      prior_weights_(
          square(LayerOptics(cell().material, 1, request.wavelength_nm).flat_retardance() / kPriorRadiansOfRetardance) +
              1e-2,
          1 / square(kPriorAngle), 1 / square(kPriorAngle)),
      responses_(responses_to(sample_, data.observations)) {
  for (const MapKey key : request.keys) is_mapped_[static_cast<int>(key)] = true;
}

// Turning the front alone changes the twist, unless that is mapped or given itself.
Departure MapModel::departure_of(const RegionState& state) const {
  const bool back_stays = !is_mapped_[static_cast<int>(MapKey::kTwist)] && cell().plate.twists.empty();
  return {state.own[0], state.own[1] + state.other_hand - (back_stays ? state.own[2] : 0), state.own[2]};
}

Eigen::VectorXd MapModel::residuals(int region, const RegionState& state) const {
  Eigen::VectorXd result = Eigen::VectorXd::Zero(3 * std::ssize(shown_));
  std::vector<SliceSample> samples = data_.regions.samples(cell().plate, region);
  for (SliceSample& sample : samples) sample = departure_of(state).of(sample);
  RegionOutput output(samples);
  try {
    for (Eigen::Index i = 0; i < std::ssize(shown_); ++i) {
      const std::size_t p = shown_[i];
      const MapData::Entry& entry = data_.at(region, p);
      if (entry.weight == 0) continue;
      Stokes predicted = output(responses_[p]);
      if (samples.size() > 1 && std::isfinite(entry.measured[0] + entry.measured[1] + entry.measured[2]))
        predicted = unit(predicted);
      for (int k = 0; k < 3; ++k)
        result[3 * i + k] = std::isnan(entry.measured[k]) ? 0 : entry.weight * (entry.measured[k] - predicted[k]);
    }
  } catch (const InputError&) {
    result.setConstant(std::numeric_limits<double>::infinity());
  } catch (const SolverError&) {
    result.setConstant(std::numeric_limits<double>::infinity());
  }
  return result;
}

Eigen::MatrixX3d MapModel::jacobian(int region, const RegionState& state, const Eigen::VectorXd& here) const {
  constexpr double kStep = 1e-5;
  Eigen::MatrixX3d columns = Eigen::MatrixX3d::Zero(here.size(), 3);
  for (int key = 0; key < 3; ++key) {
    if (!is_mapped_[key]) continue;
    RegionState moved = state;
    moved.own[key] += kStep;
    columns.col(key) = (residuals(region, moved) - here) / kStep;
    if (!columns.col(key).allFinite()) columns.col(key).setZero();
  }
  return columns;
}

Eigen::Matrix3d MapModel::curvature(const Eigen::MatrixX3d& jacobian) const {
  return jacobian.transpose().lazyProduct(jacobian) + Eigen::Matrix3d(prior_weights_.asDiagonal());
}

double MapModel::cost(const RegionState& state) const {
  return state.chi_squared + prior_weights_.dot((state.own - state.anchor).cwiseAbs2());
}

// Gauss-Newton steps, each short enough to stay in its fringe, and halved until it goes downhill. With three unknowns
// in each of many thousand regions, setting up a general solver would cost more than solving.
void MapModel::fit(int region, RegionState& state) const {
  constexpr int kMostSteps = 15;
  constexpr double kLongestStep = 0.5;  // in the prior's widths
  Eigen::VectorXd here = residuals(region, state);
  state.chi_squared = here.squaredNorm();
  state.measurements = 0;
  for (const std::size_t p : shown_) {
    const MapData::Entry& entry = data_.at(region, p);
    const auto known = std::ranges::count_if(entry.measured, [](float part) { return std::isfinite(part); });
    state.measurements += entry.weight > 0 ? std::min(static_cast<int>(known), 2) : 0;
  }
  for (int count = 0; count < kMostSteps && state.measurements > 0 && std::isfinite(state.chi_squared); ++count) {
    const Eigen::MatrixX3d columns = jacobian(region, state, here);
    const Own gradient = columns.transpose() * here + prior_weights_.cwiseProduct(state.own - state.anchor);
    Own step = -curvature(columns).inverse() * gradient;
    if (!(-gradient.dot(step) > 1e-3 * std::max(1.0, state.chi_squared / state.measurements))) return;
    step *= std::min(1.0, kLongestStep / std::sqrt(prior_weights_.dot(step.cwiseAbs2())));
    RegionState trial = state;
    for (int halving = 0; halving < 5 && !(cost(trial) < cost(state)); ++halving, step /= 2) {
      trial.own = state.own + step;
      here = residuals(region, trial);
      trial.chi_squared = here.squaredNorm();
    }
    if (!(cost(trial) < cost(state))) return;
    state = trial;
  }
}

}  // namespace twistbench::maps
