#include "analysis/fit/joint_fit.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/errors.hpp"
#include "analysis/fit/neighbourhoods.hpp"
#include "analysis/parallel.hpp"
#include "analysis/quantile.hpp"

namespace twistbench::maps {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

// Regions are summed in fixed parts and then in order, so the result does not depend on the number of threads.
constexpr std::size_t kParts = 32;
// Times the typical χ².
constexpr double kOutlierRegion = 10;

void for_each_region(std::size_t regions, const std::function<void(std::size_t part, int region)>& work) {
  parallel_for(kParts, [&](std::size_t part) {
    for (std::size_t region = regions * part / kParts; region < regions * (part + 1) / kParts; ++region)
      work(part, static_cast<int>(region));
  });
}

MatrixXd sum_of_parts(const std::vector<MatrixXd>& parts) {
  MatrixXd sum = parts.front();
  for (std::size_t part = 1; part < parts.size(); ++part) sum += parts[part];
  return sum;
}

Own median_of(const std::vector<Own>& all, const Own& if_none) {
  Own median;
  for (int key = 0; key < 3; ++key) {
    std::vector<double> values(all.size());
    std::ranges::transform(all, values.begin(), [key](const Own& own) { return own[key]; });
    median[key] = quantile(std::move(values), 0.5, if_none[key]);
  }
  return median;
}

// How far one standard error of each cause that many vectors share pulls on the unknowns of these columns. The causes
// of the whole sweep come first, and then each point's own.
MatrixXd pulls_of_causes(const MapData& data, const MapModel& model, int region, const MatrixXd& columns) {
  std::size_t of_sweep = 0;
  std::size_t all = 0;
  for (const std::size_t p : model.shown()) {
    if (const auto& errors = data.observations[p].shared_errors) {
      of_sweep = std::max(of_sweep, errors->of_sweep.size());
      all += errors->of_point.size();
    }
  }
  MatrixXd pulls = MatrixXd::Zero(columns.cols(), static_cast<Eigen::Index>(of_sweep + all));
  auto next = static_cast<Eigen::Index>(of_sweep);
  for (Eigen::Index i = 0; i < std::ssize(model.shown()); ++i) {
    const Observation& observation = data.observations[model.shown()[i]];
    if (!observation.shared_errors) continue;
    const double weight = data.at(region, model.shown()[i]).weight;
    const auto add = [&](const StokesChange& cause, Eigen::Index index) {
      const Stokes shift = cause.shift_of(observation.slices[region].s);
      for (int k = 0; k < 3; ++k) {
        if (!std::isnan(shift[k])) pulls.col(index) += weight * shift[k] * columns.row(3 * i + k).transpose();
      }
    };
    for (Eigen::Index cause = 0; cause < std::ssize(observation.shared_errors->of_sweep); ++cause)
      add(observation.shared_errors->of_sweep[cause], cause);
    for (const StokesChange& cause : observation.shared_errors->of_point) add(cause, next++);
  }
  return pulls;
}

}  // namespace

// A region's own values meet only the shared ones, so they are eliminated region by region (a Schur complement).
struct JointFit::Linearised {
  VectorXd residuals;
  Eigen::MatrixX3d by_own;
  Eigen::Matrix3d covariance;  // of the own values, with the shared ones held
  Eigen::Matrix3Xd following;  // how they follow the shared ones
  MatrixXd by_shared;          // with the own values following
};

JointFit::JointFit(const MapData& data, const MapRequest& request, Cell base, std::vector<double> values)
    : data_(&data),
      request_(&request),
      base_(std::move(base)),
      values_(std::move(values)),
      states_(data.region_count()) {
  std::vector<std::size_t> all(data.observations.size());
  std::iota(all.begin(), all.end(), 0);
  std::ranges::stable_sort(all, {}, [&](std::size_t p) { return data.voltages.index[p]; });
  model_ = model_at(values_, std::move(all));
}

std::shared_ptr<const MapModel> JointFit::model_at(const std::vector<double>& values,
                                                   std::vector<std::size_t> shown) const {
  Cell cell = base_;
  for (std::size_t i = 0; i < values.size(); ++i) request_->shared[i].apply(cell, values[i]);
  Sample sample = model_ ? model_->sample().with(std::move(cell))
                         : Sample(std::move(cell), request_->wavelength_nm, {{request_->model}, true});
  return std::make_shared<const MapModel>(*data_, std::move(sample), *request_, std::move(shown));
}

double JointFit::reduced_chi_squared(const RegionState& state) const {
  const auto freedom = static_cast<double>(state.measurements - std::ssize(request_->keys));
  return freedom > 0 ? state.chi_squared / freedom : kUnknownValue;
}

double JointFit::typical_chi_squared() const {
  std::vector<double> values(states_.size());
  std::ranges::transform(states_, values.begin(), [&](const RegionState& state) {
    // The median of χ² lies this far under its mean (Wilson and Hilferty, 1931).
    return reduced_chi_squared(state) /
           std::pow(1 - 2.0 / 9 / static_cast<double>(state.measurements - std::ssize(request_->keys)), 3);
  });
  return quantile(std::move(values), 0.5, 1);
}

std::vector<bool> JointFit::outliers() const {
  const double limit = kOutlierRegion * std::max(typical_chi_squared(), 1.0);
  std::vector<bool> flags;
  flags.reserve(states_.size());
  for (const RegionState& state : states_)
    flags.push_back(!std::isfinite(state.chi_squared) || reduced_chi_squared(state) > limit);
  return flags;
}

Footprints JointFit::footprints() const {
  std::vector<Departure> departures(states_.size());
  std::ranges::transform(states_, departures.begin(), [&](const RegionState& state) {
    return std::isfinite(state.chi_squared) ? model_->departure_of(state) : Departure{};
  });
  return data_->regions.with_departures(std::move(departures));
}

// Near ±90° a domain may have twisted the other way.
void JointFit::fit_from(int region, const Own& start) {
  constexpr double kConvincing = 4;
  RegionState& state = states_[region] = {start, start};
  model_->fit(region, state);
  const double twist = data_->regions.middle(model_->cell().plate, region).twist;
  if (std::abs(std::abs(twist) - kPi / 2) > radians(10) || std::ranges::count(request_->keys, MapKey::kTwist) == 0 ||
      !(reduced_chi_squared(state) > kConvincing))
    return;
  RegionState other{start, start, -std::copysign(kPi, twist)};
  model_->fit(region, other);
  if (kConvincing * other.chi_squared < state.chi_squared) state = other;
}

void JointFit::grow() {
  // A vector that is further off than this says that its region has lost its way.
  constexpr double kAstray = 0.3;
  std::vector<PlatePoint> centroids(states_.size());
  std::vector<double> weights(states_.size());
  for_each_region(states_.size(), [&](std::size_t, int region) {
    centroids[region] = data_->regions.centroid(region);
    for (const std::size_t p : model_->shown()) weights[region] += square(data_->at(region, p).weight);
    states_[region].chi_squared = model_->residuals(region, {}).squaredNorm();
  });
  const std::vector<Neighbourhoods::Square> squares = Neighbourhoods(centroids).squares;
  const auto distance_squared = [&](int region) { return states_[region].chi_squared / weights[region]; };
  std::vector<std::pair<double, int>> seeds;
  for (int index = 0; index < std::ssize(squares); ++index) {
    std::vector<double> distances(squares[index].regions.size());
    std::ranges::transform(squares[index].regions, distances.begin(), distance_squared);
    seeds.emplace_back(quantile(std::move(distances), 0.5, 4), index);
  }
  std::ranges::sort(seeds);

  std::vector<std::optional<Own>> settled(squares.size());
  std::vector<bool> is_reached(squares.size());
  const auto settle = [&](int index) {
    std::vector<Own> around;
    for (const int other : squares[index].neighbours) {
      if (settled[other]) around.push_back(*settled[other]);
    }
    const Own start = median_of(around, Own::Zero());
    around = {start};
    for (const int region : squares[index].regions) {
      fit_from(region, start);
      if (distance_squared(region) < square(kAstray)) around.insert(around.end(), 2, states_[region].own);
    }
    return median_of(around, start);
  };
  for (const auto& [distance, seed] : seeds) {
    std::vector<int> front(is_reached[seed] ? 0 : 1, seed);
    is_reached[seed] = true;
    while (!front.empty()) {
      std::vector<Own> found(front.size());
      parallel_for(front.size(), [&](std::size_t i) { found[i] = settle(front[i]); });
      std::vector<int> next;
      for (std::size_t i = 0; i < front.size(); ++i) {
        settled[front[i]] = found[i];
        std::ranges::copy_if(squares[front[i]].neighbours, std::back_inserter(next),
                             [&](int other) { return !is_reached[other]; });
        for (const int other : next) is_reached[other] = true;
      }
      front = std::move(next);
    }
  }
}

double JointFit::step_of(std::size_t parameter) const {
  const Unknown& range = request_->shared[parameter].range;
  return values_[parameter] + range.step > range.high ? -range.step : range.step;
}

std::vector<std::shared_ptr<const MapModel>> JointFit::stepped_models() const {
  std::vector<std::shared_ptr<const MapModel>> models;
  for (std::size_t j = 0; j < values_.size(); ++j) {
    std::vector<double> moved = values_;
    moved[j] += step_of(j);
    models.push_back(model_at(moved, model_->shown()));
  }
  return models;
}

// The shared values are in units of their ranges.
JointFit::Linearised JointFit::linearise(int region,
                                         const std::vector<std::shared_ptr<const MapModel>>& stepped) const {
  Linearised terms;
  terms.residuals = model_->residuals(region, states_[region]);
  terms.by_own = model_->jacobian(region, states_[region], terms.residuals);
  terms.covariance = model_->curvature(terms.by_own).inverse();
  terms.by_shared.resize(terms.residuals.size(), std::ssize(stepped));
  for (Eigen::Index j = 0; j < std::ssize(stepped); ++j) {
    const Unknown& range = request_->shared[j].range;
    const VectorXd change = stepped[j]->residuals(region, states_[region]) - terms.residuals;
    // A place that the step takes over a boundary or a fold shows a jump, and no slope.
    const bool is_smooth = change.norm() < 0.01 * std::sqrt(terms.by_own.squaredNorm() + 1);
    terms.by_shared.col(j) =
        is_smooth ? VectorXd(change * (range.high - range.low) / step_of(j)) : VectorXd::Zero(change.size());
  }
  terms.following = -terms.covariance * terms.by_own.transpose().lazyProduct(terms.by_shared);
  terms.by_shared += terms.by_own.lazyProduct(terms.following);
  return terms;
}

// A value that presses against its bound is held.
VectorXd JointFit::bounded_step(MatrixXd curvature, VectorXd gradient) const {
  for (Eigen::Index j = 0; j < gradient.size(); ++j) {
    const Unknown& range = request_->shared[j].range;
    if ((values_[j] > range.low || gradient[j] < 0) && (values_[j] < range.high || gradient[j] > 0)) continue;
    curvature.row(j).setZero();
    curvature.col(j).setZero();
    gradient[j] = 0;
  }
  curvature.diagonal() = curvature.diagonal() * (1 + 1e-6) + VectorXd::Constant(gradient.size(), 4);
  return -curvature.ldlt().solve(gradient);
}

bool JointFit::converge() {
  constexpr int kMostRounds = 20;
  const Eigen::Index count = std::ssize(values_);
  for (int round = 0; round < kMostRounds && count > 0; ++round) {
    const std::vector<bool> is_outlier = outliers();
    const auto stepped = stepped_models();
    std::vector<MatrixXd> parts(kParts, MatrixXd::Zero(count, count + 1));
    std::vector<Eigen::Matrix3Xd> following(states_.size(), Eigen::Matrix3Xd::Zero(3, count));
    for_each_region(states_.size(), [&](std::size_t part, int region) {
      if (is_outlier[region]) return;
      const Linearised terms = linearise(region, stepped);
      following[region] = terms.following;
      parts[part].leftCols(count) += terms.by_shared.transpose().lazyProduct(terms.by_shared);
      parts[part].col(count) += terms.by_shared.transpose() * terms.residuals;
    });
    const MatrixXd equations = sum_of_parts(parts);
    VectorXd step = bounded_step(equations.leftCols(count), equations.col(count));
    if (!(-step.dot(equations.col(count)) > 0.05 * std::max(typical_chi_squared(), 1.0))) return true;

    bool went_down = false;
    for (int shortening = 0; shortening < 4 && !went_down; ++shortening, step /= 3) {
      JointFit trial = *this;
      for (Eigen::Index j = 0; j < count; ++j) {
        const Unknown& range = request_->shared[j].range;
        trial.values_[j] = std::clamp(values_[j] + step[j] * (range.high - range.low), range.low, range.high);
        step[j] = (trial.values_[j] - values_[j]) / (range.high - range.low);
      }
      try {
        trial.model_ = model_at(trial.values_, model_->shown());
      } catch (const InputError&) {
        continue;
      }
      std::vector<double> gains(kParts);
      for_each_region(states_.size(), [&](std::size_t part, int region) {
        trial.states_[region].own += following[region] * step;
        trial.model_->fit(region, trial.states_[region]);
        if (!is_outlier[region]) gains[part] += states_[region].chi_squared - trial.states_[region].chi_squared;
      });
      went_down = std::reduce(gains.begin(), gains.end()) > 0;
      if (went_down) *this = std::move(trial);
    }
    if (!went_down) return true;
  }
  return count == 0;
}

JointFit JointFit::on_points(std::vector<std::size_t> shown) const {
  JointFit part = *this;
  part.model_ = model_at(values_, std::move(shown));
  for_each_region(states_.size(), [&](std::size_t, int region) { part.model_->fit(region, part.states_[region]); });
  part.converge();
  return part;
}

JointFit JointFit::freeing(const MapRequest& wider) const {
  JointFit freed = *this;
  freed.request_ = &wider;
  freed.values_.push_back(wider.shared.back().range.start);
  freed.converge();
  return freed;
}

JointFit::Errors JointFit::errors(const VectorXd& shared_variances) const {
  // A region's own χ² counts beside the typical one, which has the weight of so many measurements.
  constexpr double kTypicalWeight = 20;
  const Eigen::Index count = std::ssize(values_);
  const double typical = std::max(typical_chi_squared(), 0.1);
  const std::vector<bool> is_outlier = outliers();
  const auto stepped = stepped_models();
  const Eigen::Index causes = pulls_of_causes(*data_, *model_, 0, MatrixXd(3 * std::ssize(model_->shown()), 0)).cols();
  std::vector<MatrixXd> parts(kParts, MatrixXd::Zero(count, count + causes));
  std::vector<Eigen::Matrix3Xd> following(states_.size(), Eigen::Matrix3Xd::Zero(3, count));
  Errors errors{{}, std::vector<Own>(states_.size(), Own::Constant(kUnknownValue)), Eigen::RowVectorXd::Zero(count)};
  for_each_region(states_.size(), [&](std::size_t part, int region) {
    const RegionState& state = states_[region];
    if (!std::isfinite(state.chi_squared)) return;
    const Linearised terms = linearise(region, stepped);
    MatrixXd columns(terms.residuals.size(), 3 + count);
    columns << terms.by_own, terms.by_shared;
    const MatrixXd pulls = pulls_of_causes(*data_, *model_, region, columns);
    const double freedom = std::max<double>(state.measurements - std::ssize(request_->keys), 0);
    const double scale = (kTypicalWeight * typical + state.chi_squared) / (kTypicalWeight + freedom);
    errors.own[region] =
        scale * terms.covariance.diagonal() + (terms.covariance * pulls.topRows(3)).rowwise().squaredNorm();
    following[region] = terms.following;
    if (is_outlier[region]) return;
    parts[part].leftCols(count) += terms.by_shared.transpose().lazyProduct(terms.by_shared);
    parts[part].rightCols(causes) += pulls.bottomRows(count);
  });

  const MatrixXd sums = sum_of_parts(parts);
  // As if each were known to half its range.
  const MatrixXd inverse = (sums.leftCols(count) + 4 * typical * MatrixXd::Identity(count, count))
                               .ldlt()
                               .solve(MatrixXd::Identity(count, count));
  const MatrixXd moves = inverse * sums.rightCols(causes);
  MatrixXd covariance = typical * inverse + moves * moves.transpose();
  VectorXd ranges(count);
  for (Eigen::Index j = 0; j < count; ++j) ranges[j] = request_->shared[j].range.high - request_->shared[j].range.low;
  const VectorXd growth =
      shared_variances.cwiseQuotient(ranges.cwiseAbs2().cwiseProduct(covariance.diagonal())).cwiseMax(1).cwiseSqrt();
  covariance = growth.asDiagonal() * covariance * growth.asDiagonal();
  for (std::size_t region = 0; region < states_.size(); ++region) {
    errors.own[region] =
        (errors.own[region] + (following[region] * covariance * following[region].transpose()).diagonal()).cwiseSqrt();
    errors.following +=
        following[region].row(0).cwiseQuotient(ranges.transpose()) / static_cast<double>(states_.size());
  }
  errors.shared = ranges.asDiagonal() * covariance * ranges.asDiagonal();
  return errors;
}

}  // namespace twistbench::maps
