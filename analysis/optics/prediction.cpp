#include "analysis/optics/prediction.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

constexpr double kPaperTwist = kPi / 4;

}  // namespace

std::vector<Alignment> slice_samples(const Plate& plate, int slice) {
  if (!plate.continuous) return {plate.of_slice(slice)};
  // The midpoint rule, with each surface turning by at most 0.5° a sample, is good to 1e-4.
  const double width = 2 * kPi / plate.slices;
  const double fastest = std::max(std::abs(plate.front.q), std::abs(plate.back.q));
  const int count = std::max(1, static_cast<int>(std::ceil(fastest * width / radians(0.5))));
  std::vector<Alignment> samples(count);
  for (int i = 0; i < count; ++i) samples[i] = plate.at(width * (slice + (i + 0.5) / count));
  return samples;
}

PlateResponse::PlateResponse(Cell cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method)
    : cell_(std::move(cell)),
      optics_(cell_.material, cell_.thickness_um, wavelength_nm),
      voltage_{at_leads.volts * cell_.voltage_gain},
      method_(method) {
  require_switchable(cell_.material);
  if (auto warning = dispersion_warning(cell_.material, wavelength_nm)) warnings_.insert(*warning);
}

DirectorProfile PlateResponse::solve(double twist, int layers) {
  const DirectorCase uniform_cell{twist, voltage_, cell_.pretilt};
  Director director = method_.genetic
                          ? solve_genetic(cell_.material, uniform_cell, layers, *method_.genetic).director
                          : solve_direct(cell_.material, uniform_cell, layers);
  if (director.warning) warnings_.insert(*director.warning);
  return std::move(director.profile);
}

Jones PlateResponse::unturned(double twist) {
  if (method_.model == OpticalModel::kExact) {
    return layered_jones(solve(twist, exact_layer_count(cell_.material, voltage_, optics_)), optics_,
                         method_.model);
  }
  if (!paper_profile_) paper_profile_ = solve(kPaperTwist, kPaperLayers);
  DirectorProfile scaled = *paper_profile_;
  for (double& phi : scaled.phi) phi *= twist / kPaperTwist;
  return layered_jones(scaled, optics_, method_.model);
}

Jones PlateResponse::at(const Alignment& alignment) {
  const double size = std::abs(alignment.twist);
  const long long key = std::llround(size * 1e12);
  auto known = by_twist_.find(key);
  if (known == by_twist_.end()) known = by_twist_.emplace(key, unturned(size)).first;
  return (alignment.twist < 0 ? known->second.mirrored() : known->second).turned(alignment.front);
}

StokesTransfer PlateResponse::of_slice(int slice) {
  const std::vector<Alignment> samples = slice_samples(cell_.plate, slice);
  StokesTransfer mean;
  for (const Alignment& sample : samples) mean.add(StokesTransfer::of(at(sample)), 1.0 / samples.size());
  return mean;
}

Prediction predict(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                   const PredictionMethod& method) {
  Prediction prediction;
  prediction.transfers.resize(voltages.size());
  std::vector<std::set<std::string>> warnings(voltages.size());
  parallel_for(voltages.size(), [&](std::size_t i) {
    PlateResponse response(cell, wavelength_nm, voltages[i], method);
    for (int slice = 0; slice < cell.plate.slices; ++slice)
      prediction.transfers[i].push_back(response.of_slice(slice));
    warnings[i] = response.warnings();
  });
  std::set<std::string> distinct;
  for (auto& some : warnings) distinct.merge(some);
  prediction.warnings.assign(distinct.begin(), distinct.end());
  return prediction;
}

}  // namespace twistbench
