#include "analysis/fit/misfit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "analysis/errors.hpp"
#include "analysis/fit/responses.hpp"
#include "analysis/model/cell_parameters.hpp"

namespace twistbench {
namespace {

// No bench is better than this, and noiseless data must not get an infinite weight.
constexpr double kLeastError = 1e-5;

// Evenly spread over a sorted set, always with its last.
template <class Value>
std::set<Value> spread_over(const std::set<Value>& all, std::size_t count) {
  if (all.size() <= count) return all;
  const std::vector<Value> sorted(all.begin(), all.end());
  std::set<Value> some;
  for (std::size_t i = 0; i < count; ++i)
    some.insert(sorted[sorted.size() - 1 - i * (sorted.size() - 1) / std::max<std::size_t>(count - 1, 1)]);
  return some;
}

SampleOptions options_for(const FitProblem& problem) {
  // Each step of the rotation brings other twists under the bins.
  const bool turns_under_bins =
      problem.cell.plate.continuous && std::ranges::count(problem.parameters, "rotation_deg", &FitParameter::key) > 0;
  return {{problem.model}, turns_under_bins || has_many_twists(problem.cell.plate, problem.regions), problem.fineness};
}

}  // namespace

bool may_have_either_hand(const Plate& plate, double twist, double margin) {
  return !plate.continuous && !plate.has_scaled_pattern() && plate.twists.empty() && std::abs(twist) > kPi / 2 - margin;
}

double sideways_error(SliceVector slice) {
  const double largest = std::fmax(std::fmax(slice.covariance[0][0], slice.covariance[1][1]), slice.covariance[2][2]);
  for (int i = 0; i < 3; ++i) {
    if (std::isnan(slice.covariance[i][i])) slice.covariance[i][i] = largest;
  }
  double variance = 0;
  const Stokes direction = unit(slice.s);
  for (int i = 0; i < 3; ++i) {
    if (!slice.complete()) {
      variance = std::fmax(variance, 2 * slice.covariance[i][i]);
      continue;
    }
    for (int j = 0; j < 3; ++j)
      variance += ((i == j ? 1 : 0) - direction[i] * direction[j]) * slice.covariance[i][j] / dot(slice.s, slice.s);
  }
  return std::sqrt(variance / 2);
}

FitProblem FitProblem::thinned(std::size_t voltages, std::size_t twists) const {
  constexpr int kInputsAtAVoltage = 3;
  const std::size_t regions_of_a_twist = regions.are_slices() ? 4 : 8;
  const auto size_of_twist = [&](int slice) {
    // The table solves the same directors for any regions of a smooth pattern, so those count as one twist.
    if (!regions.are_slices() && (cell.plate.continuous || cell.plate.has_scaled_pattern())) return 0L;
    return std::lround(std::abs(regions.middle(cell.plate, slice).twist) * 1e6);
  };
  std::set<double> levels;
  std::map<double, std::size_t> points_at;
  for (const Observation& observation : observations) {
    levels.insert(observation.voltage.volts);
    ++points_at[observation.voltage.volts];
  }
  levels = spread_over(levels, voltages);
  std::map<long, std::set<int>> slices_by_twist;
  std::set<long> sizes;
  for (int slice = 0; slice < region_count(); ++slice) {
    slices_by_twist[size_of_twist(slice)].insert(slice);
    sizes.insert(size_of_twist(slice));
  }
  std::set<int> slices;
  for (const long size : spread_over(sizes, twists))
    slices.merge(spread_over(slices_by_twist[size], (sizes.size() > 1 ? 1 : 4) * regions_of_a_twist));

  FitProblem thin{cell, wavelength_nm, model, parameters, {}, regions, ResponseTable::Fineness::kSearch};
  // Only a second visit to a voltage tells a drift from it.
  const std::size_t visits = 1 + std::ranges::count(parameters, kDriftKey, &FitParameter::key);
  std::map<double, std::multiset<Stokes>> inputs_at;
  for (const Observation& observation : observations) {
    if (!levels.contains(observation.voltage.volts)) continue;
    std::multiset<Stokes>& inputs = inputs_at[observation.voltage.volts];
    // A few points all stay, or a hypothesis that makes two inputs alike would be rid of the one that refutes it.
    if (points_at[observation.voltage.volts] > visits * kInputsAtAVoltage &&
        (inputs.size() == visits * kInputsAtAVoltage || inputs.count(observation.input) == visits))
      continue;
    inputs.insert(observation.input);
    Observation& kept = thin.observations.emplace_back(observation);
    for (int slice = 0; slice < region_count(); ++slice) {
      if (twists != kEveryRegion && !slices.contains(slice)) kept.slices[slice] = {};
    }
  }
  return thin;
}

Misfit::Misfit(const FitProblem& problem) : problem_(problem), voltages_(problem.observations), cell_(problem.cell) {
  std::vector<double> errors;
  for (int slice = 0; slice < problem.region_count(); ++slice) {
    for (std::size_t p = 0; p < problem.observations.size(); ++p) {
      const SliceVector& vector = problem.observations[p].slices[slice];
      const auto known = std::ranges::count_if(vector.s, [](double part) { return std::isfinite(part); });
      if (known == 0 || length(vector.s) == 0) continue;
      const double error = errors.emplace_back(sideways_error(vector));
      weighted_ = weighted_ && std::isfinite(error) && (vector.complete() || error > 0);
      terms_.push_back({slice, voltages_.index[p], vector.complete() ? unit(vector.s) : vector.s, 1, p});
      measurements_ += static_cast<int>(std::min<std::ptrdiff_t>(known, 2));
    }
  }
  // A vector without an error, or with one of 0 among real ones, counts as little as the worst that has one.
  const double worst =
      std::accumulate(errors.begin(), errors.end(), 0.0, [](double a, double b) { return std::fmax(a, b); });
  weighted_ = weighted_ || (worst > 0 && std::isfinite(worst));
  for (std::size_t t = 0; t < terms_.size(); ++t)
    terms_[t].weight = weighted_ ? 1 / std::max(errors[t] > 0 ? errors[t] : worst, kLeastError) : 1;
  const bool offsets_move = std::ranges::any_of(
      problem.parameters, [](const FitParameter& parameter) { return cell_parameter(parameter.key).moves_twist; });
  // A slice this close to ±90° may have either hand. Fitted offsets move it further than a plate's own errors do.
  hand_margin_ = radians(offsets_move ? 10 : 1);
}

struct Misfit::Model {
  Sample sample;
  std::vector<SampleResponse> responses;  // to each observation
};

void Misfit::move_to(std::span<const double> values) {
  cell_ = problem_.cell;
  for (std::size_t i = 0; i < values.size(); ++i) problem_.parameters[i].apply(cell_, values[i]);
  Sample sample = model_ ? model_->sample.with(cell_) : Sample(cell_, problem_.wavelength_nm, options_for(problem_));
  std::vector<SampleResponse> responses = responses_to(sample, problem_.observations);
  model_ = std::make_shared<const Model>(Model{std::move(sample), std::move(responses)});
}

double Misfit::fill(std::span<const Term> terms, const std::vector<SliceSample>& samples,
                    std::span<double> residuals) const {
  double sum = 0;
  RegionOutput output(samples);
  for (std::size_t t = 0; t < terms.size(); ++t) {
    const Term& term = terms[t];
    Stokes predicted = output(model_->responses[term.observation]);
    if (samples.size() > 1 && std::isfinite(length(term.measured))) predicted = unit(predicted);
    for (int k = 0; k < 3; ++k) {
      const double difference = term.measured[k] - predicted[k];
      sum += square(residuals[3 * t + k] = std::isnan(difference) ? 0 : term.weight * difference);
    }
  }
  return sum;
}

bool Misfit::operator()(std::span<const double> values, std::span<double> residuals) {
  try {
    move_to(values);
    flipped_twists_.assign(cell_.plate.slices, kUnknownValue);
    for (auto first = terms_.begin(); first != terms_.end();) {
      const std::span<const Term> terms(
          first, std::find_if(first, terms_.end(), [&](const Term& term) { return term.slice != first->slice; }));
      const std::span<double> own = residuals.subspan(3 * (first - terms_.begin()), 3 * terms.size());
      std::vector<SliceSample> samples = problem_.regions.samples(cell_.plate, first->slice);
      const double sum = fill(terms, samples, own);
      if (may_have_either_hand(cell_.plate, samples.front().alignment.twist, hand_margin_)) {
        std::ranges::transform(samples, samples.begin(), with_other_hand);
        std::vector<double> other(own.size());
        if (fill(terms, samples, other) < sum * (1 - 1e-9)) {
          std::ranges::copy(other, own.begin());
          flipped_twists_[problem_.regions.slice_of(cell_.plate, first->slice)] = samples.front().alignment.twist;
        }
      }
      first += std::ssize(terms);
    }
    return true;
  } catch (const InputError&) {
    model_.reset();
    return false;
  } catch (const SolverError&) {
    model_.reset();
    return false;
  }
}

void Misfit::for_each_shared_shift(const std::function<void(std::pair<long, long>, int, double)>& visit) const {
  for (int t = 0; t < std::ssize(terms_); ++t) {
    const Term& term = terms_[t];
    const Observation& observation = problem_.observations[term.observation];
    if (!observation.shared_errors) continue;
    const SliceVector& vector = observation.slices[term.slice];
    for (const auto& [causes, point] : {std::pair{&observation.shared_errors->of_sweep, -1L},
                                        {&observation.shared_errors->of_point, static_cast<long>(term.observation)}}) {
      for (long cause = 0; cause < std::ssize(*causes); ++cause) {
        Stokes moved = (*causes)[cause].shift_of(vector.s);
        std::ranges::transform(moved, vector.s, moved.begin(), std::plus());
        if (vector.complete()) moved = unit(moved);
        for (int k = 0; k < 3; ++k) {
          if (!std::isnan(moved[k])) visit({point, cause}, 3 * t + k, term.weight * (moved[k] - term.measured[k]));
        }
      }
    }
  }
}

double Misfit::sum_of_squares(std::span<const double> values) {
  scratch_.resize(residual_count());
  if (!(*this)(values, scratch_)) return std::numeric_limits<double>::infinity();
  return std::inner_product(scratch_.begin(), scratch_.end(), scratch_.begin(), 0.0);
}

Cell Misfit::cell_at(std::span<const double> values) {
  sum_of_squares(values);
  Cell cell = cell_;
  if (std::ranges::all_of(flipped_twists_, [](double twist) { return std::isnan(twist); })) return cell;
  for (int slice = 0; slice < cell.plate.slices; ++slice) {
    cell.plate.twists.push_back(std::isnan(flipped_twists_[slice]) ? cell_.plate.of_slice(slice).twist
                                                                   : flipped_twists_[slice]);
  }
  return cell;
}

}  // namespace twistbench
