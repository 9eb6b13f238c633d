#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

#include "analysis/optics/prediction.hpp"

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

std::vector<SliceSample> slice_samples(const Plate& plate, int slice) { return bin_samples(plate, slice, 0); }

std::vector<SliceSample> bin_samples(const Plate& plate, int slice, double first_edge) {
  if (!plate.continuous) return {{plate.of_slice(slice)}};
  // Three Gauss points for each 6° by which a surface turns.
  using Rule = boost::math::quadrature::gauss<double, 3>;
  const double width = 2 * kPi / plate.slices;
  const double fastest =
      std::max({std::abs(plate.front.q), std::abs(plate.back.q), std::abs(plate.back.q - plate.front.q)});
  const double start = first_edge + width * slice - 2 * kPi * std::floor((first_edge + width * slice) / (2 * kPi));
  std::vector<double> edges = smooth_stretches(plate, start, std::min(start + width, 2 * kPi));
  // The azimuth starts afresh after a full turn, and the pattern with it.
  if (const double beyond = start + width - 2 * kPi; beyond > 1e-9) {
    edges.pop_back();
    for (const double edge : smooth_stretches(plate, 0, beyond)) edges.push_back(2 * kPi + edge);
  }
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

}  // namespace twistbench
