#include "analysis/pipeline/stages/illustrate.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/nematic/direct_solver.hpp"
#include "analysis/parallel.hpp"
#include "analysis/pipeline/stages/previews.hpp"
#include "analysis/pipeline/stages/voltage_curves.hpp"

namespace twistbench {
namespace {

// At most five sizes of twist, from the smallest to the largest.
std::vector<double> shown_twists(const Plate& plate) {
  if (plate.has_scaled_pattern() && plate.twists.empty()) return {0, 22.5, 45, 67.5, 90};
  std::set<long> millidegrees;
  for (int slice = 0; slice < plate.slices; ++slice)
    millidegrees.insert(std::lround(std::abs(degrees(plate.of_slice(slice).twist)) * 1000));
  const std::vector<long> all(millidegrees.begin(), millidegrees.end());
  const std::size_t count = std::min<std::size_t>(all.size(), 5);
  std::vector<double> twists(count);
  for (std::size_t i = 0; i < count; ++i) twists[i] = all[count == 1 ? 0 : i * (all.size() - 1) / (count - 1)] / 1000.0;
  return twists;
}

// Each cell of the viewport as a place of the plate. With maps, a cell that lies in no region has none.
std::vector<std::optional<SliceSample>> viewport_samples(const Cell& cell, const Measurements& measured,
                                                         const CellMaps* maps) {
  const MeasuredGrid& grid = *measured.grid;
  const Pattern pattern(cell.plate);
  std::vector<std::optional<SliceSample>> samples;
  for (const PixelVector& pixel : grid.cell_centers(measured.geometry->viewport)) {
    const PlatePoint in_laboratory = grid.view.place_of(pixel);
    const PlatePoint place = pattern.on_plate(in_laboratory);
    const int region = grid.region_at(pixel);
    const bool is_inside = std::hypot(place.x_um, place.y_um) <= grid.view.geometry.outer_radius * grid.view.pixel_um &&
                           pattern.covers(place);
    std::optional<SliceSample>& sample = samples.emplace_back();
    if (maps != nullptr ? region >= 0 : is_inside) sample = {pattern.at(place), 1, pattern.relief_um(place)};
    if (sample && maps != nullptr) sample = maps->departures[region].of(*sample);
  }
  return samples;
}

std::string picture_of(const Cell& cell, const Predictions& predicted, const PointLabel& label,
                       const std::vector<std::optional<SliceSample>>& samples) {
  const ResponseTable table(cell, predicted.wavelength_nm, label.voltage->vrms, {predicted.method.model},
                            ResponseTable::Fineness::kSearch);
  const Stokes input = cell.entering(label.input.vector);
  std::string planes(3 * samples.size(), 0);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (!samples[i]) continue;
    const Stokes s =
        table.mean_over({&*samples[i], 1}, cell.thickness_um, cell.stretch_after(label.hours.value_or(0)))(input);
    for (int k = 0; k < 3; ++k) planes[k * samples.size() + i] = preview_byte(s[k]);
  }
  return planes;
}

Illustration illustration_of(const Cell& cell, const Results& results, const CellMaps* maps = nullptr) {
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
  std::vector<std::optional<SliceSample>> samples;
  if (maps != nullptr || cell.plate.needs_scale()) {
    samples = viewport_samples(cell, results.measured, maps);
    illustration.pictures.resize(points.size());
  } else if (results.measured.geometry) {
    illustration.sectors.resize(points.size());
  }
  parallel_for(points.size(), [&](std::size_t p) {
    const PointLabel& label = points[p].label;
    const Vrms inside{label.voltage->vrms.volts * cell.voltage_gain};
    for (const double twist_deg : illustration.twists_deg)
      illustration.directors[p].push_back(
          direct_solution(cell.material, {radians(twist_deg), inside, cell.pretilt}, layers).profile);
    if (!samples.empty()) illustration.pictures[p] = picture_of(cell, *results.predicted, label, samples);
    if (illustration.sectors.empty()) return;
    RegionResponse response(drawn, results.predicted->wavelength_nm, label.voltage->vrms,
                            {results.predicted->method.model}, {});
    for (int sector = 0; sector < drawn.plate.slices; ++sector)
      illustration.sectors[p].push_back(response.mean_over(slice_samples(drawn.plate, sector),
                                                           label.hours.value_or(0))(cell.entering(label.input.vector)));
  });
  illustration.approaches = voltage_curves(cell, results, maps);
  return illustration;
}

}  // namespace

void illustrate(Results& results) {
  if (!results.predicted) return;
  results.predicted->illustration = illustration_of(results.predicted->cell, results);
  if (auto& fit = results.predicted->fit)
    fit->illustration = illustration_of(fit->cell.cell, results, fit->maps ? &*fit->maps : nullptr);
}

}  // namespace twistbench
