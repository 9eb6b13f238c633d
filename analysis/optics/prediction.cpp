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

// The azimuths within a bin at which the twist jumps from one hand to the other, and the bin's two ends.
std::vector<double> smooth_stretches(const Plate& plate, double start, double end) {
  std::vector<double> edges{start, end};
  const double rate = plate.back.q - plate.front.q;
  if (rate == 0 || !plate.twists.empty()) return edges;
  const double period = kPi / std::abs(rate);
  const double a_jump = (kPi / 2 - plate.back.offset + plate.front.offset) / rate;
  for (auto k = static_cast<long>(std::ceil((start - a_jump) / period + 1e-9)); a_jump + (k + 1e-9) * period < end;
       ++k) {
    edges.insert(edges.end() - 1, a_jump + k * period);
  }
  return edges;
}

}  // namespace

std::vector<SliceSample> slice_samples(const Plate& plate, int slice) {
  if (!plate.continuous) return {{plate.of_slice(slice)}};
  // Three Gauss points for each 6° by which a surface turns.
  constexpr std::array<std::array<double, 2>, 3> kRule{
      {{0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}}};
  const double width = 2 * kPi / plate.slices;
  const double fastest =
      std::max({std::abs(plate.front.q), std::abs(plate.back.q), std::abs(plate.back.q - plate.front.q)});
  const std::vector<double> edges = smooth_stretches(plate, width * slice, width * (slice + 1));
  std::vector<SliceSample> samples;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const int panels = std::max(1, static_cast<int>(std::ceil(fastest * (edges[i + 1] - edges[i]) / radians(6))));
    const double step = (edges[i + 1] - edges[i]) / panels;
    for (int panel = 0; panel < panels; ++panel) {
      for (const auto& [place, weight] : kRule)
        samples.push_back({plate.at(edges[i] + step * (panel + place)), weight * step / width});
    }
  }
  return samples;
}

PlateResponse::PlateResponse(Cell cell, double wavelength_nm, Vrms at_leads, const PredictionMethod& method)
    : cell_(std::move(cell)),
      optics_(cell_.material, cell_.thickness_um, wavelength_nm),
      voltage_{at_leads.volts * cell_.voltage_gain},
      method_(method) {
  require_switchable(cell_.material);
  exact_layers_ = exact_layer_count(cell_.material, voltage_, optics_);
  if (auto warning = dispersion_warning(cell_.material, wavelength_nm)) warnings_.insert(*warning);
}

DirectorProfile PlateResponse::solve(double twist, int layers) {
  const DirectorCase uniform_cell{twist, voltage_, cell_.pretilt};
  Director director = method_.genetic ? solve_genetic(cell_.material, uniform_cell, layers, *method_.genetic).director
                                      : solve_direct(cell_.material, uniform_cell, layers);
  if (director.warning) warnings_.insert(*director.warning);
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

Prediction predict(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                   const PredictionMethod& method) {
  Prediction prediction;
  prediction.transfers.resize(voltages.size());
  std::vector<std::set<std::string>> warnings(voltages.size());
  parallel_for(voltages.size(), [&](std::size_t i) {
    PlateResponse response(cell, wavelength_nm, voltages[i], method);
    for (int slice = 0; slice < cell.plate.slices; ++slice) prediction.transfers[i].push_back(response.of_slice(slice));
    warnings[i] = response.warnings();
  });
  std::set<std::string> distinct;
  for (auto& some : warnings) distinct.merge(some);
  prediction.warnings.assign(distinct.begin(), distinct.end());
  return prediction;
}

}  // namespace twistbench
