#include "analysis/model/footprints.hpp"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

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
  using Rule = boost::math::quadrature::gauss<double, 3>;
  const double width = 2 * kPi / plate.slices;
  const double fastest =
      std::max({std::abs(plate.front.q), std::abs(plate.back.q), std::abs(plate.back.q - plate.front.q)});
  const std::vector<double> edges = smooth_stretches(plate, width * slice, width * (slice + 1));
  std::vector<SliceSample> samples;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) {
    const int panels = std::max(1, static_cast<int>(std::ceil(fastest * (edges[i + 1] - edges[i]) / radians(6))));
    const double step = (edges[i + 1] - edges[i]) / panels;
    for (int panel = 0; panel < panels; ++panel) {
      for (const int side : {-1, 0, 1}) {
        const double place = (1 + side * Rule::abscissa()[std::abs(side)]) / 2;
        samples.push_back(
            {plate.at(edges[i] + step * (panel + place)), Rule::weights()[std::abs(side)] / 2 * step / width});
      }
    }
  }
  return samples;
}

Footprints::Footprints(std::vector<std::vector<PlatePoint>> places)
    : places_(std::make_shared<const std::vector<std::vector<PlatePoint>>>(std::move(places))) {}

int Footprints::count(const Plate& plate) const {
  return are_slices() ? plate.slices : static_cast<int>(places_->size());
}

std::vector<SliceSample> Footprints::samples(const Plate& plate, int region) const {
  if (are_slices()) return slice_samples(plate, region);
  const std::vector<PlatePoint>& places = (*places_)[region];
  const Pattern pattern(plate);
  std::vector<SliceSample> samples(places.size());
  std::ranges::transform(places, samples.begin(), [&](PlatePoint place) {
    return SliceSample{pattern.at(place), 1.0 / static_cast<double>(places.size())};
  });
  return samples;
}

Alignment Footprints::middle(const Plate& plate, int region) const {
  return are_slices() ? plate.of_slice(region) : Pattern(plate).at((*places_)[region][(*places_)[region].size() / 2]);
}

Prediction predict_regions(const Cell& cell, double wavelength_nm, std::span<const Vrms> voltages,
                           const PredictionMethod& method, const Footprints& regions) {
  Prediction prediction;
  prediction.transfers.resize(voltages.size());
  std::vector<std::set<Finding>> findings(voltages.size());
  parallel_for(voltages.size(), [&](std::size_t i) {
    PlateResponse response(cell, wavelength_nm, voltages[i], method);
    for (int region = 0; region < regions.count(cell.plate); ++region)
      prediction.transfers[i].push_back(response.mean_over(regions.samples(cell.plate, region)));
    findings[i] = response.findings();
  });
  std::set<Finding> distinct;
  for (std::set<Finding>& some : findings) distinct.merge(some);
  prediction.findings.assign(distinct.begin(), distinct.end());
  return prediction;
}

}  // namespace twistbench
