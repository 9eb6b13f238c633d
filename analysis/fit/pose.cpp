#include "analysis/fit/pose.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/fit/relief_search.hpp"
#include "analysis/fit/responses.hpp"
#include "analysis/fit/search.hpp"
#include "analysis/fit/uncertainty.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

constexpr int kRotations = 72;
constexpr double kRotationStep = 2 * kPi / kRotations;

struct Placing {
  PlatePoint displacement;
  double rotation = 0;
  double cost = 0;

  Plate of(Plate plate) const {
    plate.displacement = displacement;
    plate.rotation = rotation;
    return plate;
  }
};

// The periods and directions of a plate that has gratings and nothing else. Such a plate has no one centre.
std::vector<const Surface*> bare_gratings(const Plate& plate) {
  std::vector<const Surface*> gratings;
  for (const Surface* surface : {&plate.front, &plate.back}) {
    if (surface->q != 0 || surface->first_ring_um != 0 || surface->map.values) return {};
    if (surface->period_um != 0) gratings.push_back(surface);
  }
  return gratings;
}

bool has_open_direction(const Plate& plate) {
  const std::vector<const Surface*> gratings = bare_gratings(plate);
  return !gratings.empty() && std::abs(std::sin(gratings.front()->direction - gratings.back()->direction)) < 1e-3;
}

// From -1, where the grains all run as the pattern's gradients do, to 1.
double grain_cost(const PoseRequest& request, const Placing& placing) {
  constexpr double kStep = 0.5;
  const Plate plate = placing.of(request.view.plate);
  const Pattern pattern(plate);
  const auto at = [&](double x, double y) { return pattern.at(pattern.on_plate(request.view.place_of({x, y}))); };
  double agreement = 0;
  double total = 1e-300;
  for (const auto& [place, direction] : request.grains) {
    const std::array near{at(place.x, place.y), at(place.x + kStep, place.y), at(place.x, place.y + kStep)};
    std::complex<double> expected;
    for (double Alignment::* angle : {&Alignment::front, &Alignment::twist}) {
      const std::complex gradient(fold_twist(near[1].*angle - near[0].*angle),
                                  fold_twist(near[2].*angle - near[0].*angle));
      expected += gradient * gradient;
    }
    agreement += (direction * std::conj(expected)).real() / std::sqrt(std::norm(expected) + 1e-30);
    total += std::sqrt(std::norm(direction));
  }
  return -agreement / total;
}

Placing best_by_grains(const PoseRequest& request, double rotation) {
  constexpr int kReach = 7;
  const bool moves = request.find_center && bare_gratings(request.view.plate).empty();
  double step_um = request.view.geometry.outer_radius * request.view.pixel_um / 10;
  Placing best{{}, rotation, std::numeric_limits<double>::infinity()};
  const auto consider = [&](Placing placing) {
    placing.cost = grain_cost(request, placing);
    const bool is_better =
        placing.cost < best.cost - 1e-9 && std::abs(placing.rotation - rotation) <= kRotationStep / 2;
    if (is_better) best = placing;
    return is_better;
  };
  consider(best);
  for (int row = -kReach; moves && row <= kReach; ++row) {
    for (int column = -kReach; column <= kReach; ++column) consider({{column * step_um, row * step_um}, rotation});
  }
  double turn = kRotationStep / 2;
  for (int round = 0, halvings = 0; round < 40 && halvings < 7; ++round) {
    bool moved = false;
    for (const double way : {-0.5, 0.5}) {
      const auto [x, y] = best.displacement;
      if (moves)
        moved = consider({{x + way * step_um, y}, best.rotation}) ||
                consider({{x, y + way * step_um}, best.rotation}) || moved;
      if (request.find_rotation) moved = consider({best.displacement, best.rotation + way * turn}) || moved;
    }
    if (moved) continue;
    step_um /= 2;
    turn /= 2;
    ++halvings;
  }
  return best;
}

// The same placing at each phase of the gratings.
void add_phases(const Plate& plate, const Placing& placing, std::vector<Placing>& all) {
  const std::vector<const Surface*> gratings = bare_gratings(plate);
  const auto [shortest, longest] = std::minmax(gratings.front()->period_um, gratings.back()->period_um);
  const int along = std::min(static_cast<int>(6 * longest / shortest), 24);
  const int across = has_open_direction(plate) ? 0 : 4;
  const std::complex direction = std::polar(1.0, placing.rotation + gratings.front()->direction);
  for (int i = -along; i < along; ++i) {
    for (int j = -across; j <= across; ++j) {
      const std::complex move = direction * std::complex(i * longest / 2 / along, j * longest / 8);
      all.push_back({{move.real(), move.imag()}, placing.rotation});
    }
  }
}

std::vector<Placing> candidates_by_grains(const PoseRequest& request) {
  constexpr double kNearlyAsWell = 0.93;
  std::vector<Placing> placings(request.find_rotation ? kRotations : 1);
  parallel_for(placings.size(), [&](std::size_t i) {
    placings[i] = best_by_grains(
        request, request.find_rotation ? std::remainder(i * kRotationStep, 2 * kPi) : request.view.plate.rotation);
  });
  std::ranges::stable_sort(placings, {}, &Placing::cost);
  std::erase_if(placings, [best = placings.front().cost](const Placing& placing) {
    return placing.cost > std::max(kNearlyAsWell * best, best);
  });
  if (!request.find_center || bare_gratings(request.view.plate).empty() || request.measured == nullptr) return placings;
  std::vector<Placing> phases;
  for (const Placing& placing : placings) add_phases(request.view.plate, placing, phases);
  return phases;
}

// Each point takes the thickness that suits it best, so neither the cell's nor the drive's errors matter.
double rough_misfit(const FitProblem& part, const Placing& placing, std::span<const SampleResponse> responses) {
  constexpr double kWidestThicknessShare = 0.25;
  const Cell& cell = part.cell;
  const Plate plate = placing.of(cell.plate);
  const int steps = std::clamp(
      static_cast<int>(LayerOptics(cell.material, cell.thickness_um, part.wavelength_nm).flat_retardance() / 3), 4, 30);
  std::vector<std::vector<double>> sums(responses.size(), std::vector<double>(2 * steps + 1));
  for (int region = 0; region < part.region_count(); ++region) {
    const auto is_measured = [&](const Observation& observation) {
      return !std::isnan(observation.slices[region].s[0]) || !std::isnan(observation.slices[region].s[1]);
    };
    if (std::ranges::none_of(part.observations, is_measured)) continue;
    const SliceSample middle = part.regions.samples(plate, region).front();
    for (int step = -steps; step <= steps; ++step) {
      const SliceSample place = Departure{cell.thickness_um * kWidestThicknessShare * step / steps}.of(middle);
      RegionOutput output({&place, 1});
      for (std::size_t p = 0; p < responses.size(); ++p)
        sums[p][step + steps] += squared_distance(part.observations[p].slices[region].s, output(responses[p]));
    }
  }
  double total = 0;
  for (const std::vector<double>& of_point : sums) total += std::ranges::min(of_point);
  return total;
}

// The pose's own come first: one or two moves in µm, and the rotation.
FitProblem pose_problem(const PoseRequest& request, const Placing& start) {
  FitProblem problem = *request.measured;
  problem.cell.plate = start.of(problem.cell.plate);
  const Plate& plate = problem.cell.plate;
  const double reach_um = request.view.geometry.outer_radius * request.view.pixel_um / 4;
  const auto add = [&](Unknown range, std::function<void(Cell&, double)> apply) {
    problem.parameters.push_back({"", FitParameter::Reach::kTurn, range, std::move(apply), {range.start}});
  };
  const bool is_open = has_open_direction(plate);
  for (int axis = 0; request.find_center && axis < (is_open ? 1 : 2); ++axis) {
    const double angle = is_open ? start.rotation + bare_gratings(plate).front()->direction : axis * kPi / 2;
    add({0, -reach_um, reach_um, 1e-7 * reach_um}, [angle](Cell& cell, double move_um) {
      cell.plate.displacement.x_um += move_um * std::cos(angle);
      cell.plate.displacement.y_um += move_um * std::sin(angle);
    });
  }
  if (request.find_rotation)
    add({start.rotation, start.rotation - 0.3, start.rotation + 0.3, 1e-7},
        [](Cell& cell, double angle) { cell.plate.rotation = angle; });
  std::ranges::move(fit_parameters(std::vector<std::string>{"thickness_um", "voltage_gain", "pretilt_deg"},
                                   problem.cell, problem.wavelength_nm),
                    std::back_inserter(problem.parameters));
  problem.parameters.back().grid = {std::max(degrees(problem.cell.pretilt), 2.0)};
  return problem;
}

struct Refined {
  Placing placing{{}, 0, std::numeric_limits<double>::infinity()};
  std::vector<double> errors{};
};

// The cost is the mean squared distance on the sphere.
Refined refine(const PoseRequest& request, const Placing& start, const Sample& scanned) {
  FitProblem problem = pose_problem(request, start);
  const ReliefSearch search(problem, scanned);
  const std::vector<LeastSquaresSolution> rough = search.minima(3);
  problem.parameters = search.part().parameters;
  problem.fineness = ResponseTable::Fineness::kSearch;
  const std::vector<LeastSquaresSolution> minima =
      rough.empty() ? rough : polish(problem, {rough.front().values}, 20, 1e-4);
  if (minima.empty()) return {};
  Misfit misfit(problem);
  const Plate plate = misfit.cell_at(minima.front().values).plate;
  Refined refined{{plate.displacement, plate.rotation, 2 * minima.front().sum_of_squares / misfit.measurement_count()},
                  estimate_uncertainty(misfit, unknowns_at(problem, minima.front().values)).errors};
  // The analyser is not calibrated yet, and all regions share its errors.
  constexpr double kIndependentMeasurements = 20;
  for (double& error : refined.errors)
    error *= std::sqrt(std::max(misfit.measurement_count() / kIndependentMeasurements, 1.0));
  return refined;
}

Refined best_by_prediction(const PoseRequest& request, std::vector<Placing> placings) {
  constexpr std::size_t kFinalists = 2;
  FitProblem part = request.measured->thinned(3, 1);
  part.regions = part.regions.at_centroids();
  const Sample scanned(part.cell, part.wavelength_nm, SampleOptions::for_scan(part.model));
  const std::vector<SampleResponse> responses = responses_to(scanned, part.observations);
  parallel_for(placings.size(), [&](std::size_t i) {
    // A symmetric plate fits alike at several rotations, of which the smallest is the natural one.
    placings[i].cost = rough_misfit(part, placings[i], responses) * (1 + 1e-3 * std::abs(placings[i].rotation));
  });
  std::ranges::stable_sort(placings, {}, &Placing::cost);
  std::vector<Placing> finalists;
  for (const Placing& placing : placings) {
    const auto is_alike = [&](const Placing& other) {
      return std::abs(std::remainder(other.rotation - placing.rotation, kPi)) < 3 * kRotationStep;
    };
    if (finalists.size() < kFinalists && std::ranges::none_of(finalists, is_alike)) finalists.push_back(placing);
  }
  std::vector<Refined> refined(finalists.size());
  parallel_for(finalists.size(), [&](std::size_t i) { refined[i] = refine(request, finalists[i], scanned); });
  return std::ranges::min(refined, {}, [](const Refined& one) { return one.placing.cost; });
}

}  // namespace

Pose find_pose(const PoseRequest& request) {
  // Of the grains' agreement, and of the squared distance on the sphere: an overlap of 0.9.
  constexpr double kLeastAgreement = 0.3;
  constexpr double kLargestMisfit = 0.4;
  const PlateView& view = request.view;
  const std::vector<Placing> candidates = candidates_by_grains(request);
  Placing best = candidates.front();
  Pose pose{{}, 0, view.geometry.outer_radius / 50, kRotationStep};
  bool is_found = grain_cost(request, best) < -kLeastAgreement;
  if (request.measured != nullptr) {
    const Refined refined = best_by_prediction(request, candidates);
    is_found = refined.placing.cost < kLargestMisfit;
    if (is_found) {
      best = refined.placing;
      const std::size_t moves = request.find_center ? 2 - static_cast<int>(has_open_direction(view.plate)) : 0;
      if (moves > 0) pose.center_error = std::max(refined.errors[0], refined.errors[moves - 1]) / view.pixel_um;
      pose.rotation_error = refined.errors[moves];
    }
  }
  const PlatePoint per_pixel = view.place_of({view.geometry.center.x + 1, view.geometry.center.y + 1});
  pose.center = {view.geometry.center.x + best.displacement.x_um / per_pixel.x_um,
                 view.geometry.center.y + best.displacement.y_um / per_pixel.y_um};
  pose.rotation = std::remainder(best.rotation, 2 * kPi);
  if (!is_found) pose.findings.push_back(Finding::warning("pattern_not_found"));
  if (is_found && request.find_center && !bare_gratings(view.plate).empty())
    pose.findings.push_back(Finding::note("grating_has_no_center"));
  return pose;
}

}  // namespace twistbench
