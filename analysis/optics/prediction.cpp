#include "analysis/optics/prediction.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/nematic/direct_solver.hpp"
#include "analysis/nematic/genetic_solver.hpp"

namespace twistbench {
namespace {

constexpr double kPaperTwist = kPi / 4;

}  // namespace

Stokes Cell::entering(const Stokes& stated) const {
  if (input_turn == 0 && input_ellipticity == 0) return stated;
  const double longitude = std::atan2(stated[1], stated[0]) + 2 * input_turn;
  const double latitude = std::atan2(stated[2], std::hypot(stated[0], stated[1])) + 2 * input_ellipticity;
  return {std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude), std::sin(latitude)};
}

PlateResponse::PlateResponse(Cell cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method)
    : cell_(std::move(cell)),
      optics_(cell_.material, cell_.thickness_um, wavelength_nm),
      voltage_{at_leads.volts * cell_.voltage_gain},
      method_(method) {
  require_switchable(cell_.material);
  exact_layers_ = exact_layer_count(cell_.material, voltage_, optics_);
  if (const auto finding = dispersion_finding(cell_.material, wavelength_nm)) findings_.insert(*finding);
}

DirectorProfile PlateResponse::solve(double twist, int layers) {
  const DirectorCase uniform_cell{twist, voltage_, cell_.pretilt};
  Director director = method_.genetic
                          ? genetic_solution(cell_.material, uniform_cell, layers, *method_.genetic).director
                          : direct_solution(cell_.material, uniform_cell, layers);
  if (director.finding) findings_.insert(*director.finding);
  return std::move(director.profile);
}

DirectorProfile PlateResponse::profile_for(double twist) {
  if (method_.model == OpticalModel::kExact) return solve(twist, exact_layers_);
  if (!paper_profile_) paper_profile_ = solve(kPaperTwist, kPaperLayers);
  DirectorProfile scaled = *paper_profile_;
  for (double& phi : scaled.phi) phi *= twist / kPaperTwist;
  return scaled;
}

void PlateResponse::set_optics(const LayerOptics& optics) {
  optics_ = optics;
  for (auto& [twist, solved] : by_twist_) solved.jones.reset();
}

Jones PlateResponse::at(const Alignment& alignment) {
  const double size = std::abs(alignment.twist);
  const long long key = std::llround(size * 1e12);
  auto known = by_twist_.find(key);
  if (known == by_twist_.end()) known = by_twist_.emplace(key, Solved{profile_for(size)}).first;
  auto& [profile, jones] = known->second;
  if (!jones) jones = layered_jones(profile, optics_, method_.model);
  return (alignment.twist < 0 ? jones->mirrored() : *jones).turned(alignment.front);
}

StokesTransfer PlateResponse::mean_over(std::span<const SliceSample> samples) {
  StokesTransfer mean;
  for (const SliceSample& sample : samples) mean.add(StokesTransfer::of(at(sample.alignment)), sample.weight);
  return mean;
}

}  // namespace twistbench
