#include "analysis/pipeline/stages/illustrate.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/nematic/direct_solver.hpp"
#include "analysis/parallel.hpp"

namespace twistbench {
namespace {

// At most five sizes of twist, from the smallest to the largest.
std::vector<double> shown_twists(const Plate& plate) {
  std::set<long> millidegrees;
  for (int slice = 0; slice < plate.slices; ++slice)
    millidegrees.insert(std::lround(std::abs(degrees(plate.of_slice(slice).twist)) * 1000));
  const std::vector<long> all(millidegrees.begin(), millidegrees.end());
  const std::size_t count = std::min<std::size_t>(all.size(), 5);
  std::vector<double> twists(count);
  for (std::size_t i = 0; i < count; ++i) twists[i] = all[count == 1 ? 0 : i * (all.size() - 1) / (count - 1)] / 1000.0;
  return twists;
}

Illustration illustration_of(const Cell& cell, const Results& results) {
  constexpr int kSectorsOfContinuousPlate = 120;
  const std::vector<MeasuredPoint>& points = results.measured.points;
  // Fewer depths keep a long sweep's page small.
  const int layers = points.size() > 1000 ? 20 : 60;
  Cell drawn = cell;
  if (cell.plate.continuous && cell.plate.twists.size() <= 1) {
    drawn.plate.slices = kSectorsOfContinuousPlate;
    drawn.plate.continuous = false;
  }
  Illustration illustration{shown_twists(cell.plate), std::vector<std::vector<DirectorProfile>>(points.size()), {}};
  if (results.measured.geometry) illustration.sectors.resize(points.size());
  parallel_for(points.size(), [&](std::size_t p) {
    const PointLabel& label = points[p].label;
    const Vrms inside{label.voltage->vrms.volts * cell.voltage_gain};
    for (const double twist_deg : illustration.twists_deg)
      illustration.directors[p].push_back(
          direct_solution(cell.material, {radians(twist_deg), inside, cell.pretilt}, layers).profile);
    if (illustration.sectors.empty()) return;
    PlateResponse response(drawn, results.predicted->wavelength_nm, label.voltage->vrms,
                           {results.predicted->method.model});
    for (int sector = 0; sector < drawn.plate.slices; ++sector)
      illustration.sectors[p].push_back(response.of_slice(sector)(cell.entering(label.input.vector)));
  });
  return illustration;
}

}  // namespace

void illustrate(Results& results) {
  if (!results.predicted) return;
  results.predicted->illustration = illustration_of(results.predicted->cell, results);
  if (auto& fit = results.predicted->fit) fit->illustration = illustration_of(fit->cell.cell, results);
}

}  // namespace twistbench
