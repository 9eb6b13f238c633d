#include "analysis/fit/search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/fit/relief_search.hpp"
#include "analysis/model/cell_parameters.hpp"

namespace twistbench {
namespace {

using Values = std::vector<double>;

struct Node {
  std::vector<int> indices;
  double cost = 0;
};

Values values_at(const FitProblem& problem, const std::vector<int>& indices) {
  Values values(indices.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = problem.parameters[i].grid[indices[i]];
  return values;
}

// The cheapest parameters change fastest, so that directors and optics are reused.
std::vector<Node> score_grid(const FitProblem& problem) {
  const std::vector<FitParameter>& parameters = problem.parameters;
  std::vector<std::size_t> order(parameters.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return parameters[i].reach; });
  Misfit misfit(problem);
  std::vector<Node> nodes;
  std::vector<int> indices(parameters.size());
  for (std::size_t carry = 0; carry < order.size();) {
    nodes.push_back({indices, misfit.sum_of_squares(values_at(problem, indices))});
    for (carry = 0; carry < order.size() && ++indices[order[carry]] == std::ssize(parameters[order[carry]].grid);
         ++carry)
      indices[order[carry]] = 0;
  }
  return nodes;
}

// The best first. Equal costs differ only in what the data do not see, such as the gain below threshold, so of those
// only the one nearest the nominal cell is kept.
std::vector<Node> ranked(const FitProblem& problem, std::vector<Node> nodes) {
  std::ranges::stable_sort(nodes, {}, &Node::cost);
  const auto distance = [&](const Node& node) {
    return distance_from_nominal(problem, values_at(problem, node.indices));
  };
  std::vector<Node> kept;
  for (Node& node : nodes) {
    if (kept.empty() || node.cost > kept.back().cost * (1 + 1e-9)) {
      kept.push_back(std::move(node));
    } else if (distance(node) < distance(kept.back())) {
      kept.back().indices = node.indices;
    }
  }
  return kept;
}

std::vector<Values> best_valleys(const FitProblem& problem, std::size_t count) {
  const std::vector<Node> nodes = ranked(problem, score_grid(problem));
  std::vector<const Node*> chosen;
  std::vector<Values> starts;
  for (const Node& node : nodes) {
    const auto is_neighbour = [&](const Node* other) {
      for (std::size_t i = 0; i < node.indices.size(); ++i) {
        // Two values only bracket one valley, a few are valleys of their own, and many are a scan.
        const std::size_t size = problem.parameters[i].grid.size();
        if (std::abs(node.indices[i] - other->indices[i]) > (size > 2 && size <= 5 ? 0 : 2)) return false;
      }
      return true;
    };
    if (std::ranges::any_of(chosen, is_neighbour)) continue;
    chosen.push_back(&node);
    starts.push_back(values_at(problem, node.indices));
    if (starts.size() == count) break;
  }
  return starts;
}

// A wedge runs through several fringes, so it is scanned together with the thickness.
std::vector<Values> best_valleys_of_relief(const FitProblem& problem, std::size_t count) {
  std::vector<std::string> keys{"thickness_um"};
  for (const FitParameter& parameter : problem.parameters) {
    if (!is_of_relief(parameter.key) && parameter.key != keys.front()) keys.push_back(parameter.key);
  }
  FitProblem scanned = problem;
  scanned.parameters = fit_parameters(keys, problem.cell, problem.wavelength_nm);
  const ReliefSearch search(scanned, {problem.cell, problem.wavelength_nm, SampleOptions::for_scan(problem.model)});
  std::vector<Values> starts;
  for (const LeastSquaresSolution& minimum : search.minima(count)) {
    const Cell cell = Misfit(search.part()).cell_at(minimum.values);
    Values& start = starts.emplace_back();
    for (const FitParameter& parameter : problem.parameters) {
      start.push_back(std::clamp(cell_parameter(parameter.key).access.get(cell, problem.wavelength_nm),
                                 parameter.range.low, parameter.range.high));
    }
  }
  return starts;
}

bool same_place(const FitProblem& problem, const Values& a, const Values& b) {
  // Of a parameter's range: far less than lies between two orders of retardance.
  constexpr double kSameValley = 4e-3;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const Unknown& range = problem.parameters[i].range;
    if (std::abs(a[i] - b[i]) > kSameValley * (range.high - range.low)) return false;
  }
  return true;
}

}  // namespace

std::vector<LeastSquaresSolution> polish(const FitProblem& problem, const std::vector<Values>& starts, int iterations,
                                         double tolerance) {
  Misfit misfit(problem);
  std::vector<LeastSquaresSolution> solutions;
  if (misfit.residual_count() == 0) return solutions;
  solutions.reserve(starts.size());
  for (const Values& start : starts)
    solutions.push_back(
        minimise(std::ref(misfit), misfit.residual_count(), unknowns_at(problem, start), iterations, tolerance));
  std::ranges::stable_sort(solutions, {}, &LeastSquaresSolution::sum_of_squares);
  std::vector<LeastSquaresSolution> distinct;
  for (LeastSquaresSolution& solution : solutions) {
    const auto is_known = [&](const LeastSquaresSolution& better) {
      return same_place(problem, better.values, solution.values);
    };
    if (std::isfinite(solution.sum_of_squares) && std::ranges::none_of(distinct, is_known))
      distinct.push_back(std::move(solution));
  }
  return distinct;
}

double distance_from_nominal(const FitProblem& problem, std::span<const double> values) {
  double sum = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Unknown& range = problem.parameters[i].range;
    sum += square((values[i] - range.start) / (range.high - range.low));
  }
  return sum;
}

std::vector<Unknown> unknowns_at(const FitProblem& problem, std::span<const double> values) {
  std::vector<Unknown> unknowns;
  for (std::size_t i = 0; i < values.size(); ++i) {
    unknowns.push_back(problem.parameters[i].range);
    unknowns.back().start = values[i];
  }
  return unknowns;
}

std::vector<LeastSquaresSolution> search_minima(const FitProblem& problem, const SearchEffort& effort) {
  // One slice has so few terms that more of its voltages can be afforded.
  FitProblem thin = problem.thinned(problem.region_count() == 1 ? 3 * effort.voltages : effort.voltages, effort.twists);
  if (Misfit(thin).residual_count() == 0) thin = problem;
  Values nominal;
  for (const FitParameter& parameter : problem.parameters) nominal.push_back(parameter.range.start);
  const bool frees_relief =
      !problem.regions.are_slices() && std::ranges::any_of(problem.parameters, is_of_relief, &FitParameter::key);
  std::vector<Values> starts =
      frees_relief ? best_valleys_of_relief(problem, effort.starts / 2) : best_valleys(thin, effort.starts);
  starts.insert(starts.begin(), nominal);
  const std::vector<LeastSquaresSolution> rough = polish(thin, starts, 20, 1e-3);
  std::vector<Values> finalists;
  for (const LeastSquaresSolution& solution : rough) {
    // What fits a part of the data far worse will not win on the whole. The floor is for data that fit exactly.
    constexpr double kFarWorse = 30;
    const double floor = Misfit(thin).weighted() ? 100 : 1e-4;
    const bool hopeless = solution.sum_of_squares > kFarWorse * rough.front().sum_of_squares + floor;
    if (finalists.size() < effort.finalists && !hopeless) finalists.push_back(solution.values);
  }
  // Where many orders fit alike, the nominal one must not be crowded out.
  if (effort.finalists > 1 && finalists.size() == effort.finalists) finalists.push_back(nominal);
  std::vector<LeastSquaresSolution> minima = polish(problem, finalists, effort.iterations, 1e-7);
  if (!minima.empty() && !minima.front().converged) {
    for (LeastSquaresSolution& further : polish(problem, {minima.front().values}, 4 * effort.iterations, 1e-7))
      minima.front() = std::move(further);
  }
  return minima;
}

}  // namespace twistbench
