#include "analysis/fit/relief_search.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

#include "analysis/errors.hpp"
#include "analysis/fit/responses.hpp"
#include "analysis/fit/search.hpp"
#include "analysis/model/cell_parameters.hpp"

namespace twistbench {
namespace {

// The scan's step in thickness, as retardance of the flat cell.
constexpr double kScanRadians = 0.4;
// At the edge of the beam, in pairs of those steps: 4 µm across a beam in 6CHBT, and 1 µm of bow.
constexpr int kWedgeSteps = 4;
constexpr int kBowSteps = 2;
constexpr int kReliefSteps = 2 * (kWedgeSteps + kBowSteps);

FitParameter relief_parameter(std::string_view key, const Cell& cell, double largest) {
  const CellParameter::Access& access = cell_parameter(key).access;
  const double nominal = access.get(cell, 0);
  return {std::string(key),
          FitParameter::Reach::kInput,
          {nominal, nominal - largest, nominal + largest, 1e-5 * largest},
          [&access](Cell& changed, double value) { access.set(changed, value, 0); },
          {nominal}};
}

// One region's misfit at each of a row of thicknesses.
struct RegionCurve {
  PlatePoint place;  // in units of the reach
  std::vector<float> misfits;
  int vectors = 0;
};

// `excesses` are thicknesses less the cell's.
RegionCurve curve_of(const FitProblem& problem, std::span<const SampleResponse> responses, int region,
                     const SliceSample& place, std::span<const double> excesses) {
  std::vector<SliceSample> places(excesses.size(), place);
  std::vector<RegionOutput> outputs;
  outputs.reserve(places.size());
  for (std::size_t d = 0; d < places.size(); ++d) {
    places[d].relief_um = std::max(place.relief_um + excesses[d], -problem.cell.thickness_um);
    outputs.emplace_back(std::span(&places[d], 1));
  }
  RegionCurve curve{{}, std::vector<float>(places.size())};
  for (std::size_t p = 0; p < responses.size(); ++p) {
    const SliceVector& vector = problem.observations[p].slices[region];
    const Stokes measured = vector.complete() ? unit(vector.s) : vector.s;
    if (std::ranges::all_of(measured, [](double part) { return std::isnan(part); })) continue;
    ++curve.vectors;
    for (std::size_t d = 0; d < places.size(); ++d)
      curve.misfits[d] += static_cast<float>(squared_distance(measured, outputs[d](responses[p])));
  }
  return curve;
}

std::vector<RegionCurve> curves_of(const FitProblem& problem, const Sample& sample, double reach_um,
                                   std::span<const double> excesses) {
  const Cell& cell = sample.cell();
  const std::vector<SampleResponse> responses = responses_to(sample, problem.observations);
  std::vector<RegionCurve> curves;
  for (int region = 0; region < problem.region_count(); ++region) {
    const SliceSample middle = problem.regions.samples(cell.plate, region).front();
    RegionCurve curve = curve_of(problem, responses, region, middle, excesses);
    if (curve.vectors == 0) continue;
    if (may_have_either_hand(cell.plate, middle.alignment.twist, radians(1))) {
      const RegionCurve other = curve_of(problem, responses, region, with_other_hand(middle), excesses);
      std::ranges::transform(curve.misfits, other.misfits, curve.misfits.begin(), std::ranges::min);
    }
    const PlatePoint place = Pattern(cell.plate).on_plate(problem.regions.centroid(region));
    curve.place = {place.x_um / reach_um, place.y_um / reach_um};
    curves.push_back(std::move(curve));
  }
  return curves;
}

struct BestShape {
  float misfit = std::numeric_limits<float>::infinity();
  std::array<int, 3> steps{};
};

// A wedge or a bow only slides each region's curve along, so all of them cost little more than one.
std::vector<BestShape> best_shapes(const std::vector<RegionCurve>& curves, std::size_t count) {
  std::vector<BestShape> best(count);
  std::vector<float> sums(count);
  constexpr int kSide = 2 * kWedgeSteps + 1;
  for (int shape = 0; shape < kSide * kSide * (2 * kBowSteps + 1); ++shape) {
    const std::array steps{shape % kSide - kWedgeSteps, shape / kSide % kSide - kWedgeSteps,
                           shape / kSide / kSide - kBowSteps};
    if (std::hypot(steps[0], steps[1]) > kWedgeSteps) continue;
    // Of shapes that fit alike, the flattest wins.
    std::ranges::fill(sums, 1e-4F * static_cast<float>(std::hypot(steps[0], steps[1], steps[2])));
    for (const RegionCurve& curve : curves) {
      const auto [x, y] = curve.place;
      const long slide = std::lround(2 * (steps[0] * x + steps[1] * y + steps[2] * (x * x + y * y)));
      const float* misfits = &curve.misfits[kReliefSteps + std::clamp<long>(slide, -kReliefSteps, kReliefSteps)];
      for (std::size_t d = 0; d < count; ++d) sums[d] += misfits[d];
    }
    for (std::size_t d = 0; d < count; ++d) {
      if (sums[d] < best[d].misfit) best[d] = {sums[d], steps};
    }
  }
  return best;
}

}  // namespace

ReliefSearch::ReliefSearch(const FitProblem& problem, const Sample& scanned)
    : part_(problem.thinned(6, 6)),
      thickness_index_(std::ranges::find(problem.parameters, "thickness_um", &FitParameter::key) -
                       problem.parameters.begin()),
      step_um_(std::min(kScanRadians / LayerOptics(problem.cell.material, 1, problem.wavelength_nm).flat_retardance(),
                        problem.cell.thickness_um / 20)),
      reach_mm_(problem.regions.reach_um() / 1000) {
  part_.regions = part_.regions.at_centroids();
  std::vector<FitParameter>& parameters = part_.parameters;
  const double largest_um = 2 * kReliefSteps * step_um_;
  parameters.push_back(relief_parameter("relief.wedge_x_um_per_mm", part_.cell, largest_um / reach_mm_));
  parameters.push_back(relief_parameter("relief.wedge_y_um_per_mm", part_.cell, largest_um / reach_mm_));
  parameters.push_back(relief_parameter("relief.bow_um_per_mm2", part_.cell, largest_um / square(reach_mm_)));
  parameters[thickness_index_].grid = {part_.cell.thickness_um};

  std::size_t nodes = 1;
  for (const FitParameter& parameter : parameters) nodes *= parameter.grid.size();
  for (std::size_t node = 0; node < nodes; ++node) {
    std::vector<double> values;
    std::size_t rest = node;
    for (const FitParameter& parameter : parameters) {
      values.push_back(parameter.grid[rest % parameter.grid.size()]);
      rest /= parameter.grid.size();
    }
    try {
      scan(std::move(values), scanned);
    } catch (const InputError&) {   // NOLINT(bugprone-empty-catch): a cell that cannot be solved is no candidate
    } catch (const SolverError&) {  // NOLINT(bugprone-empty-catch)
    }
  }
  for (Valley& valley : valleys_) valley.misfit += 1e-6 * distance_from_nominal(part_, valley.values);
  std::ranges::stable_sort(valleys_, {}, &Valley::misfit);
}

void ReliefSearch::scan(std::vector<double> values, const Sample& scanned) {
  Cell cell = part_.cell;
  for (std::size_t i = 0; i < values.size(); ++i) part_.parameters[i].apply(cell, values[i]);
  const int each_way =
      std::min(static_cast<int>(cell_parameter("thickness_um").scan_width(cell.thickness_um, 0) / step_um_), 120);
  std::vector<double> excesses;
  for (int step = -each_way - kReliefSteps; step <= each_way + kReliefSteps; ++step)
    excesses.push_back(step * step_um_);
  const std::vector<RegionCurve> curves = curves_of(part_, scanned.with(cell), 1000 * reach_mm_, excesses);
  double vectors = 0;
  for (const RegionCurve& curve : curves) vectors += curve.vectors;
  if (vectors == 0) return;

  const std::vector<BestShape> best = best_shapes(curves, 2 * each_way + 1);
  for (std::size_t d = 0; d < best.size(); ++d) {
    if ((d > 0 && best[d - 1].misfit < best[d].misfit) || (d + 1 < best.size() && best[d + 1].misfit < best[d].misfit))
      continue;
    Valley& valley = valleys_.emplace_back(Valley{best[d].misfit / vectors, values});
    valley.values[thickness_index_] = cell.thickness_um + excesses[d + kReliefSteps];
    for (std::size_t i = 0; i < kReliefParameters; ++i)
      valley.values[values.size() - kReliefParameters + i] +=
          2 * step_um_ * best[d].steps[i] / (i < 2 ? reach_mm_ : square(reach_mm_));
  }
}

double ReliefSearch::scan_misfit() const {
  return valleys_.empty() ? std::numeric_limits<double>::infinity() : valleys_.front().misfit;
}

std::vector<LeastSquaresSolution> ReliefSearch::minima(std::size_t starts) const {
  // A valley runs on through neighbouring gains, at nearly one thickness.
  const auto is_alike = [&](const std::vector<double>& one, const std::vector<double>& other) {
    for (std::size_t i = 0; i + kReliefParameters < one.size(); ++i) {
      const std::vector<double>& grid = part_.parameters[i].grid;
      const double near = i == thickness_index_
                              ? 4 * step_um_
                              : 2.5 * (grid.back() - grid.front()) / std::max<double>(std::ssize(grid) - 1, 1);
      if (std::abs(one[i] - other[i]) > (grid.size() > 2 && grid.size() <= 5 ? 0 : std::abs(near))) return false;
    }
    return true;
  };
  std::vector<std::vector<double>> chosen;
  for (const Valley& valley : valleys_) {
    if (chosen.size() < starts && std::ranges::none_of(chosen, std::bind_front(is_alike, valley.values)))
      chosen.push_back(valley.values);
  }
  return polish(part_, chosen, 25, 1e-3);
}

LeastSquaresSolution ReliefSearch::flattened(const std::vector<double>& values) const {
  FitProblem flat = part_;
  flat.parameters.resize(values.size() - kReliefParameters);
  std::vector start(values.begin(), values.end() - kReliefParameters);
  start[thickness_index_] += (values.back() - part_.parameters.back().range.start) * square(reach_mm_) / 2;
  const std::vector<LeastSquaresSolution> found = polish(flat, {start}, 25, 1e-3);
  return found.empty() ? LeastSquaresSolution{start, std::numeric_limits<double>::infinity()} : found.front();
}

}  // namespace twistbench
