#include "analysis/fit/map_fit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/average.hpp"
#include "analysis/errors.hpp"
#include "analysis/fit/determination.hpp"
#include "analysis/fit/joint_fit.hpp"
#include "analysis/fit/relief_search.hpp"
#include "analysis/model/cell_parameters.hpp"
#include "analysis/quantile.hpp"

namespace twistbench {
namespace {

using maps::JointFit;
using maps::MapData;

// What a region's own values may range over, within the fringe that its neighbours give it.
constexpr double kRangeOfRetardance = 1;
constexpr double kRangeOfAngleDeg = 20;
// A reduced χ² up to this is noise. One region's few measurements scatter more than the median of many.
constexpr double kNoiseOfTypicalRegion = 1.5;
constexpr double kNoiseOfOneRegion = 2;

bool is_mapped(const MapRequest& request, MapKey key) { return std::ranges::count(request.keys, key) > 0; }

double radians_per_um(const MapRequest& request) {
  return LayerOptics(request.cell.material, 1, request.wavelength_nm).flat_retardance();
}

// Cells with a smooth thickness that fit roughly, each with the values of the shared parameters.
std::vector<std::pair<Cell, std::vector<double>>> rough_cells(const MapRequest& request, const MapRegions& coarse) {
  constexpr std::size_t kStarts = 8;
  constexpr std::size_t kFinalists = 4;
  constexpr double kHopeless = 10;
  std::vector<std::string> keys;
  std::ranges::transform(request.shared, std::back_inserter(keys), &FitParameter::key);
  if (is_mapped(request, MapKey::kThickness)) keys.emplace_back("thickness_um");
  if (keys.empty()) return {{request.cell, {}}};
  FitProblem problem{request.cell,
                     request.wavelength_nm,
                     request.model,
                     fit_parameters(keys, request.cell, request.wavelength_nm),
                     {coarse.observations.begin(), coarse.observations.end()},
                     coarse.footprints};
  std::vector<LeastSquaresSolution> minima;
  if (is_mapped(request, MapKey::kThickness)) {
    const ReliefSearch search(problem, {problem.cell, problem.wavelength_nm, SampleOptions::for_scan(problem.model)});
    minima = search.minima(kStarts);
    problem = search.part();
  } else {
    minima = search_minima(problem);
  }
  std::vector<std::pair<Cell, std::vector<double>>> cells;
  for (const LeastSquaresSolution& minimum : minima) {
    if (cells.size() == kFinalists || minimum.sum_of_squares > kHopeless * minima.front().sum_of_squares) break;
    cells.emplace_back(Misfit(problem).cell_at(minimum.values),
                       std::vector(minimum.values.begin(), minimum.values.begin() + std::ssize(request.shared)));
  }
  if (cells.empty()) throw SolverError("the fit found no cell that could be solved");
  return cells;
}

struct Order {
  JointFit fit;
  double misfit = 0;
  double thickness_um = 0;

  explicit Order(JointFit grown) : fit(std::move(grown)) {
    Average thickness;
    const Footprints regions = fit.footprints();
    for (int region = 0; region < std::ssize(fit.states()); ++region) {
      // Capped softly, so that a few bad regions do not choose.
      const maps::RegionState& state = fit.states()[region];
      const double scale = 4.0 * std::max(state.measurements, 1);
      misfit += scale * std::log1p(std::fmin(state.chi_squared, 1e12) / scale);
      thickness.add(fit.model().cell().thickness_um +
                    regions.samples(fit.model().cell().plate, region).front().relief_um);
    }
    thickness_um = thickness.mean();
  }
};

// The best, and any other order of retardance that fits about as well. Of those, the nearest to the nominal cell wins.
std::pair<JointFit, std::optional<double>> choose_order(const MapRequest& request, const MapRegions& coarse,
                                                        const MapData& data) {
  std::vector<Order> orders;
  for (auto& [cell, values] : rough_cells(request, coarse)) {
    JointFit fit(data, request, std::move(cell), std::move(values));
    fit.grow();
    fit.converge();
    orders.emplace_back(std::move(fit));
  }
  const Order best = std::ranges::min(orders, {}, &Order::misfit);
  // Where the model and not the noise limits the fit, a small share of the misfit decides nothing.
  const double margin = 25 + (best.fit.typical_chi_squared() > kNoiseOfTypicalRegion ? 0.15 * best.misfit : 0);
  const auto is_other_order = [&](const Order& one, const Order& other) {
    return std::abs(one.thickness_um - other.thickness_um) * radians_per_um(request) > 1;
  };
  std::erase_if(
      orders, [&](const Order& order) { return !is_other_order(order, best) || order.misfit > best.misfit + margin; });
  orders.push_back(best);
  std::ranges::sort(orders, {},
                    [&](const Order& order) { return std::abs(order.thickness_um - request.cell.thickness_um); });
  const auto rival = std::ranges::find_if(orders, std::bind_front(is_other_order, orders.front()));
  return {orders.front().fit, rival != orders.end() ? std::optional(rival->thickness_um) : std::nullopt};
}

Comparison compared(const JointFit& fit, const MapRequest& request, std::span<const Observation> observations) {
  return compare_regions(fit.model().cell(), request.wavelength_nm, observations, {request.model}, fit.footprints());
}

// The voltages are dealt into up to three sets, as for a cell. Returns the least variances of the shared values, by the
// jackknife.
Eigen::VectorXd hold_out(const JointFit& fit, const MapRequest& request, const MapData& data, Comparison& held_out) {
  const std::size_t folds = std::min<std::size_t>(data.voltages.levels.size(), 3);
  Eigen::VectorXd variances = Eigen::VectorXd::Zero(std::ssize(request.shared));
  if (folds < 2) return variances;
  held_out.points.resize(data.observations.size());
  for (std::size_t fold = 0; fold < folds; ++fold) {
    std::vector<std::size_t> shown = fit.model().shown();
    std::erase_if(shown, [&](std::size_t p) { return data.voltages.index[p] % folds == fold; });
    const JointFit part = fit.on_points(std::move(shown));
    for (Eigen::Index j = 0; j < variances.size(); ++j)
      variances[j] +=
          square(part.values()[j] - fit.values()[j]) * static_cast<double>(folds - 1) / static_cast<double>(folds);
    Comparison all = compared(part, request, data.observations);
    for (std::size_t p = 0; p < all.points.size(); ++p) {
      if (data.voltages.index[p] % folds == fold) held_out.points[p] = std::move(all.points[p]);
    }
  }
  held_out.overlap_mean = mean_overlap(held_out.points);
  // What is left beyond the noise is shared by the regions of one voltage, and does not average out.
  return variances * (fit.typical_chi_squared() > kNoiseOfTypicalRegion ? 1 : 0);
}

double region_overlap(const Comparison& comparison, int region) {
  Average overlap;
  for (const PointComparison& point : comparison.points) overlap.add(point.slices[region].overlap);
  return overlap.mean();
}

std::array<double, 3> values_at(const Cell& cell, PlatePoint in_laboratory, const Departure& departure) {
  const Pattern pattern(cell.plate);
  const PlatePoint place = pattern.on_plate(in_laboratory);
  const SliceSample real = departure.of(pattern.sample(place));
  return {cell.thickness_um + real.relief_um, degrees(real.alignment.twist),
          degrees(cell.plate.front.offset + real.alignment.front - pattern.at(place).front)};
}

void describe_regions(const JointFit& fit, const MapRequest& request, const MapRegions& regions,
                      const std::vector<maps::Own>& errors, MapFit& result) {
  const std::vector<bool> is_outlier = fit.outliers();
  // A plate that lies turned is still as designed.
  Cell design = request.cell;
  design.plate.rotation = fit.model().cell().plate.rotation;
  const std::array ranges{kRangeOfRetardance / radians_per_um(request), kRangeOfAngleDeg, kRangeOfAngleDeg};
  for (int index = 0; index < std::ssize(errors); ++index) {
    const maps::RegionState& state = fit.states()[index];
    const bool is_solved = std::isfinite(state.chi_squared) && state.measurements > 0;
    const Departure& departure =
        result.maps.departures.emplace_back(is_solved ? fit.model().departure_of(state) : Departure{});
    RegionFit& region = result.maps.regions.emplace_back();
    const PlatePoint centroid =
        regions.centroids.empty() ? regions.footprints.centroid(index) : regions.centroids[index];
    region.nominal = values_at(design, centroid, {});
    if (!is_solved) continue;
    region.values = values_at(fit.model().cell(), centroid, departure);
    region.errors = {errors[index][0], degrees(errors[index][1]), degrees(errors[index][2])};
    region.overlap = region_overlap(result.comparison, index);
    region.held_out_overlap = region_overlap(result.held_out, index);
    const bool fits =
        !fits_poorly(rms_residual_at(region.overlap), state.chi_squared < kNoiseOfOneRegion * state.measurements);
    region.determined = fits && !is_outlier[index] && state.measurements > std::ssize(request.keys) &&
                        std::ranges::all_of(request.keys, [&](MapKey key) {
                          return is_precise(region.errors[static_cast<int>(key)], ranges[static_cast<int>(key)]);
                        });
  }
}

void describe_shared(const JointFit& fit, const MapRequest& request, const JointFit::Errors& errors, MapFit& result) {
  CellFit& shared = result.shared;
  shared.cell = fit.model().cell();
  shared.reduced_chi_squared = fit.typical_chi_squared();
  shared.rms_residual = rms_residual_at(result.comparison.overlap_mean);
  std::vector<FitParameter> parameters = request.shared;
  std::vector<double> values = fit.values();
  Eigen::MatrixXd covariance = errors.shared;
  if (is_mapped(request, MapKey::kThickness)) {
    const bool any_determined = std::ranges::any_of(result.maps.regions, &RegionFit::determined);
    Average excess;
    Average error;
    for (const RegionFit& region : result.maps.regions) {
      if (any_determined && !region.determined) continue;
      excess.add(region.values[0] - region.nominal[0]);
      error.add(region.errors[0]);
    }
    parameters.push_back(
        fit_parameters(std::vector<std::string>{"thickness_um"}, request.cell, request.wavelength_nm).front());
    values.push_back(request.cell.thickness_um + excess.mean());
    Eigen::MatrixXd extend = Eigen::MatrixXd::Identity(covariance.rows() + 1, covariance.rows());
    extend.bottomRows(1) = errors.following;
    covariance = extend * errors.shared * extend.transpose();
    // The regions share the bench's errors, so their mean is hardly better known than the best of them.
    double& variance = covariance(covariance.rows() - 1, covariance.cols() - 1);
    variance = std::fmax(variance, square(error.mean() / 2));
  }
  for (Eigen::Index i = 0; i < std::ssize(values); ++i) {
    shared.values.push_back({parameters[i].key, parameters[i].range.start, values[i], std::sqrt(covariance(i, i))});
    std::vector<double>& row = shared.correlations.emplace_back();
    for (Eigen::Index j = 0; j < std::ssize(values); ++j)
      row.push_back(covariance(i, j) / std::sqrt(covariance(i, i) * covariance(j, j)));
  }
  judge_fit(parameters, shared.reduced_chi_squared < kNoiseOfTypicalRegion, shared);
}

// The median region's, in the units of the keys.
std::array<double, 3> moves_between(const JointFit& before, const JointFit& after) {
  std::array<double, 3> moves{};
  for (int key = 0; key < 3; ++key) {
    std::vector<double> sizes(before.states().size());
    for (std::size_t region = 0; region < sizes.size(); ++region)
      sizes[region] = std::abs(after.states()[region].own[key] - before.states()[region].own[key]);
    const double move = quantile(std::move(sizes), 0.5, 0);
    moves[key] = key == static_cast<int>(MapKey::kThickness) ? move : degrees(move);
  }
  return moves;
}

// On the coarse regions, which show a key of the whole cell about as well as the fine ones.
void try_held_keys(const JointFit& coarse, const MapRequest& request, const MapData& data, MapFit& result) {
  std::vector<FitParameter> fitted = request.shared;
  if (is_mapped(request, MapKey::kThickness)) fitted.emplace_back().key = "thickness_um";
  std::vector<FreedKey> departing;
  for (const FitParameter& held : held_parameters(request.cell, request.wavelength_nm, fitted)) {
    MapRequest wider = request;
    wider.shared.push_back(held);
    const JointFit fit = coarse.freeing(wider);
    const auto error_with = [&](const Eigen::VectorXd& least) {
      return std::sqrt(fit.errors(least).shared.diagonal().tail(1)[0]);
    };
    FreedKey freed{
        held, fit.values().back(), error_with(Eigen::VectorXd::Zero(std::ssize(wider.shared))), Order(fit).misfit, {}};
    Comparison held_out;
    // The jackknife can only widen the error, and takes three more fits.
    if (freed.departs()) freed.error = error_with(hold_out(fit, wider, data, held_out));
    if (!freed.departs()) continue;
    const std::array<double, 3> moves = moves_between(coarse, fit);
    std::ranges::transform(fit.values(), coarse.values(), std::back_inserter(freed.moves), std::minus());
    freed.moves.push_back(moves[static_cast<int>(MapKey::kThickness)]);
    departing.push_back(std::move(freed));
    for (RegionFit& region : result.maps.regions) {
      region.determined = region.determined && std::ranges::none_of(request.keys, [&](MapKey key) {
                            return moves_with_key(moves[static_cast<int>(key)], region.errors[static_cast<int>(key)]);
                          });
    }
  }
  judge_departures(departing, result.shared);
}

}  // namespace

std::vector<MapKey> map_keys(std::span<const std::string> names) {
  std::vector<MapKey> keys;
  for (const std::string& given : names) {
    const auto* const known = std::ranges::find(kMapKeyNames, key_under_cell(given));
    if (known == kMapKeyNames.end())
      throw InputError(
          fmt::format("cannot map '{}'; expected some of: thickness_um, twist_deg, front.offset_deg", given));
    const auto key = static_cast<MapKey>(known - kMapKeyNames.begin());
    if (std::ranges::count(keys, key) > 0) throw InputError(fmt::format("{} is to be mapped twice", *known));
    keys.push_back(key);
  }
  return keys;
}

MapFit fit_maps(const MapRequest& request, const MapRegions& regions, const MapRegions& coarse) {
  const MapData coarse_data(coarse.observations, coarse.footprints);
  if (std::ranges::none_of(coarse_data.entries, [](const MapData::Entry& entry) { return entry.weight > 0; }))
    throw InputError("there is no measured vector to fit");
  const auto [rough, rival_um] = choose_order(request, coarse, coarse_data);
  const MapData data(regions.observations, regions.footprints);
  JointFit fit(data, request, rough.model().cell(), rough.values());
  fit.grow();
  const bool converged = fit.converge();

  MapFit result{{}, {request.keys, {}, {}}, compared(fit, request, regions.observations), {}};
  const JointFit::Errors errors = fit.errors(hold_out(fit, request, data, result.held_out));
  describe_regions(fit, request, regions, errors.own, result);
  describe_shared(fit, request, errors, result);
  try_held_keys(rough, request, coarse_data, result);

  std::vector<Finding>& findings = result.shared.findings;
  if (rival_um) findings.push_back(Finding::warning("map_order_open", {{"thickness_um", *rival_um}}));
  if (!converged) findings.push_back(Finding::warning("not_converged"));
  if (rival_um || !converged || std::ranges::none_of(result.maps.regions, &RegionFit::determined)) {
    for (RegionFit& region : result.maps.regions) region.determined = false;
    for (FittedValue& fitted : result.shared.values) fitted.determined = false;
  }
  return result;
}

}  // namespace twistbench
