#include "analysis/fit/orientation.hpp"
#include "analysis/model/footprints.hpp"

#include <algorithm>
#include <cmath>

namespace twistbench {
namespace {

// A nominal thickness is seldom further off than this share.
constexpr double kThicknessDoubt = 0.25;
// A rotation whose misfit is within this factor of the best could be the true one.
constexpr double kNearlyAsGood = 1.5;

Stokes turned(const Stokes& state, double cosine, double sine) {
  return {cosine * state[0] - sine * state[1], sine * state[0] + cosine * state[1], state[2]};
}

// The squared distance to the prediction of a plate at `rotation`, whose slice 0 is then the bin `first_bin`.
double misfit(const Prediction& unrotated, std::span<const Observation> observations, double rotation, int first_bin) {
  const double cosine = std::cos(2 * rotation);
  const double sine = std::sin(2 * rotation);
  double sum = 0;
  for (std::size_t p = 0; p < observations.size(); ++p) {
    const std::vector<SliceVector>& bins = observations[p].slices;
    const Stokes input = turned(observations[p].input, cosine, -sine);
    for (std::size_t slice = 0; slice < bins.size(); ++slice) {
      const Stokes predicted = turned(unrotated.transfers[p][slice](input), cosine, sine);
      const Stokes& measured = bins[(slice + first_bin) % bins.size()].s;
      for (int k = 0; k < 3; ++k) sum += std::isnan(measured[k]) ? 0 : square(measured[k] - predicted[k]);
    }
  }
  return sum;
}

}  // namespace

Orientation best_orientation(const Cell& cell, double wavelength_nm, std::span<const Observation> observations,
                             double first_boundary) {
  const int bins = static_cast<int>(observations.front().slices.size());
  const bool smooth = bins == 1 || cell.plate.continuous;
  Cell trial = cell;
  trial.plate.rotation = 0;
  trial.plate.continuous = false;
  trial.plate.slices = bins;
  if (trial.plate.twists.size() > 1 && bins != cell.plate.slices) trial.plate.twists.clear();
  std::vector<Vrms> voltages;
  for (const Observation& observation : observations) voltages.push_back(observation.voltage);

  const int count = bins > 1 ? bins : 180;
  Orientation found;
  found.step = (bins == 1 ? kPi : 2 * kPi) / count;
  const auto rotation = [&](double candidate) {
    return std::remainder(first_boundary + candidate * found.step, found.step * count);
  };
  std::vector<double> misfits(count, std::numeric_limits<double>::infinity());
  const double retardance = LayerOptics(cell.material, cell.thickness_um, wavelength_nm).flat_retardance();
  const int steps = std::clamp(static_cast<int>(retardance / 1.5), 4, 100);
  for (int step = -steps; step <= steps; ++step) {
    trial.thickness_um = cell.thickness_um * (1 + kThicknessDoubt * step / steps);
    const Prediction unrotated = predict_regions(trial, wavelength_nm, voltages);
    for (int k = 0; k < count; ++k) misfits[k] = std::min(misfits[k], misfit(unrotated, observations, rotation(k), k));
  }

  // A symmetric plate fits alike at several rotations, of which the smallest is the natural one.
  const double least = std::ranges::min(misfits);
  const auto is_twin = [&](int k) { return misfits[k] <= least * (1 + 1e-6) + 1e-12; };
  int best = static_cast<int>(std::ranges::min_element(misfits) - misfits.begin());
  for (int k = 0; k < count; ++k) {
    if (is_twin(k) && std::abs(rotation(k)) < std::abs(rotation(best))) best = k;
  }
  const auto neighbour = [&](int k, int way) { return misfits[(k + count + way) % count]; };
  const double bend = neighbour(best, -1) - 2 * misfits[best] + neighbour(best, 1);
  found.rotation = rotation(best + (smooth && bend > 0 ? (neighbour(best, -1) - neighbour(best, 1)) / (2 * bend) : 0));
  for (int k = 0; k < count; ++k) {
    const bool own_valley = !smooth || (misfits[k] < neighbour(k, -1) && misfits[k] < neighbour(k, 1));
    if (!is_twin(k) && own_valley && misfits[k] < kNearlyAsGood * least) {
      found.finding = Finding::warning("uncertain_rotation",
                                       {{"chosen_deg", degrees(found.rotation)}, {"other_deg", degrees(rotation(k))}});
    }
  }
  return found;
}

}  // namespace twistbench
