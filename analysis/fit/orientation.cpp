#include "analysis/fit/orientation.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/fit/responses.hpp"

namespace twistbench {
namespace {

// A nominal thickness is seldom further off than this share.
constexpr double kThicknessDoubt = 0.25;
// A rotation whose misfit is within this factor of the best could be the true one.
constexpr double kNearlyAsGood = 1.5;

// The squared distance to the prediction, for each rotation k. `turns[k]` is exp(2i rotation), and the plate's slice 0
// is then the bin k.
std::vector<double> misfits_of(const Sample& unrotated, std::span<const Observation> observations,
                               std::span<const std::complex<double>> turns) {
  const Plate& plate = unrotated.cell().plate;
  const std::vector<SampleResponse> responses = responses_to(unrotated, observations);
  std::vector<double> sums(turns.size());
  for (int slice = 0; slice < plate.slices; ++slice) {
    const SliceSample middle{plate.of_slice(slice)};
    RegionOutput output({&middle, 1});
    for (std::size_t p = 0; p < observations.size(); ++p) {
      for (std::size_t k = 0; k < turns.size(); ++k)
        sums[k] += squared_distance(observations[p].slices[(slice + k) % plate.slices].s,
                                    output.turned(turns[k], responses[p]));
    }
  }
  return sums;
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
  const Sample nominal(trial, wavelength_nm);

  const int count = bins > 1 ? bins : 180;
  Orientation found;
  found.step = (bins == 1 ? kPi : 2 * kPi) / count;
  const auto rotation = [&](double candidate) {
    return std::remainder(first_boundary + candidate * found.step, found.step * count);
  };
  std::vector<std::complex<double>> turns(count);
  for (int k = 0; k < count; ++k) turns[k] = std::polar(1.0, 2 * rotation(k));
  std::vector<double> misfits(count, std::numeric_limits<double>::infinity());
  const double retardance = LayerOptics(cell.material, cell.thickness_um, wavelength_nm).flat_retardance();
  const int steps = std::clamp(static_cast<int>(retardance / 1.5), 4, 100);
  for (int step = -steps; step <= steps; ++step) {
    trial.thickness_um = cell.thickness_um * (1 + kThicknessDoubt * step / steps);
    std::ranges::transform(misfits, misfits_of(nominal.with(trial), observations, turns), misfits.begin(),
                           std::ranges::min);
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
