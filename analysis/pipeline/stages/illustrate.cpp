#include "analysis/pipeline/stages/illustrate.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "analysis/nematic/direct_solver.hpp"
#include "analysis/parallel.hpp"
#include "analysis/pipeline/stages/conditions.hpp"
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

using Places = std::vector<std::optional<SliceSample>>;

// Each cell of the viewport as a place of the plate, if it lies on it.
Places viewport_places(const Plate& plate, const Measurements& measured) {
  const MeasuredGrid& grid = *measured.grid;
  const Pattern pattern(plate);
  Places places;
  for (const PixelVector& pixel : grid.cell_centers(measured.geometry->viewport)) {
    const PlatePoint place = pattern.on_plate(grid.view.place_of(pixel));
    const bool is_inside = std::hypot(place.x_um, place.y_um) <= grid.view.geometry.outer_radius * grid.view.pixel_um &&
                           pattern.covers(place);
    places.push_back(is_inside ? std::optional(pattern.sample(place)) : std::nullopt);
  }
  return places;
}

std::string picture_of(const SampleResponse& response, const Places& places) {
  std::string planes(3 * places.size(), 0);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (!places[i]) continue;
    const Stokes s = response.output({&*places[i], 1});
    for (int k = 0; k < 3; ++k) planes[k * places.size() + i] = preview_byte(s[k]);
  }
  return planes;
}

// Counted from the rotation of the picture's slices.
std::vector<Stokes> sectors_of(const SampleResponse& response, const Plate& plate, double binned_at) {
  constexpr int kSectorsOfContinuousPlate = 120;
  const int count = plate.continuous && plate.twists.size() <= 1 ? kSectorsOfContinuousPlate : plate.slices;
  const double start = plate.continuous ? binned_at - plate.rotation : 0;
  std::vector<Stokes> sectors(count);
  for (int sector = 0; sector < count; ++sector)
    sectors[sector] = response.output(std::array{SliceSample{plate.at(start + (sector + 0.5) * 2 * kPi / count)}});
  return sectors;
}

Illustration illustration_of(const Cell& cell, const Results& results) {
  const std::vector<MeasuredPoint>& points = results.measured.points;
  // Fewer depths keep a long sweep's page small.
  const int layers = points.size() > 1000 ? 20 : 60;
  Illustration illustration{shown_twists(cell.plate), std::vector<std::vector<DirectorProfile>>(points.size()), {}};
  Places places;
  if (cell.plate.needs_scale()) {
    places = viewport_places(cell.plate, results.measured);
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
    const OpticalModel model = results.predicted->method.model;
    const auto response = [&](const SampleOptions& options) {
      return Sample(cell, results.predicted->wavelength_nm, options).under(conditions_of(label));
    };
    if (!places.empty()) illustration.pictures[p] = picture_of(response(SampleOptions::for_scan(model)), places);
    if (!illustration.sectors.empty())
      illustration.sectors[p] =
          sectors_of(response({{model}}), cell.plate, results.measured.geometry->geometry.rotation);
  });
  illustration.approaches = voltage_curves(cell, results);
  return illustration;
}

}  // namespace

void illustrate(Results& results) {
  if (!results.predicted) return;
  results.predicted->illustration = illustration_of(results.predicted->cell, results);
  if (auto& fit = results.predicted->fit) fit->illustration = illustration_of(fit->whole_cell, results);
}

}  // namespace twistbench
