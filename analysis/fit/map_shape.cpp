#include "analysis/fit/map_shape.hpp"

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>

#include "analysis/fit/neighbourhoods.hpp"
#include "analysis/quantile.hpp"

namespace twistbench {
namespace {

// Neighbours share the bench's errors, so a defect must stand out of a single region's error, and not just of their
// mean's.
constexpr double kDefectErrors = 4;
constexpr double kLeastDefectRadians = 0.1;
constexpr double kLeastPatchDeg = 1;
constexpr std::size_t kFewestRegionsOfShape = 12;

struct MappedPlace {
  PlatePoint place;  // in outer radii, with y up
  const RegionFit* fit;
};

ThicknessShape thickness_shape(const std::vector<MappedPlace>& regions, double radians_per_um) {
  std::vector<double> errors(regions.size());
  std::ranges::transform(regions, errors.begin(), [](const MappedPlace& region) { return region.fit->errors[0]; });
  const double usual_error = quantile(errors, 0.5, 0);
  Eigen::MatrixX4d terms(regions.size(), 4);
  Eigen::VectorXd values(regions.size());
  Eigen::VectorXd weights(regions.size());
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    const auto [x, y] = regions[i].place;
    terms.row(i) << 1, x, y, x * x + y * y;
    values[i] = regions[i].fit->values[0];
    weights[i] = 1 / std::hypot(errors[i], 3 * usual_error);
  }
  const Eigen::Matrix4d covariance =
      ((weights.asDiagonal() * terms).transpose() * (weights.asDiagonal() * terms) + 1e-9 * Eigen::Matrix4d::Identity())
          .inverse();
  const Eigen::Vector4d shape = covariance * terms.transpose() * weights.cwiseAbs2().cwiseProduct(values);
  const Eigen::VectorXd excess =
      (values - terms * shape).cwiseAbs2() - Eigen::VectorXd::Map(errors.data(), values.size()).cwiseAbs2();
  // Where only a part of the plate is determined, the shape over all of it is less well known.
  const double extrapolated = std::sqrt(std::max({4 * covariance(1, 1), 4 * covariance(2, 2), covariance(3, 3)}));
  return {shape[0],
          2 * std::hypot(shape[1], shape[2]),
          std::atan2(shape[2], shape[1]),
          shape[3],
          std::sqrt(std::max(excess.dot(weights.cwiseAbs2()) / weights.squaredNorm(), 0.0)),
          std::max(kLeastDefectRadians / radians_per_um, kDefectErrors * std::max(usual_error, extrapolated))};
}

// Each square's median departure, or 0 where that is too small to trust.
std::vector<double> departures_of(const maps::Neighbourhoods& around, const std::vector<MappedPlace>& regions,
                                  int key) {
  std::vector<double> result;
  for (const maps::Neighbourhoods::Square& square : around.squares) {
    std::vector<double> departures;
    std::vector<double> errors;
    for (const int region : square.regions) {
      departures.push_back(regions[region].fit->values[key] - regions[region].fit->nominal[key]);
      errors.push_back(regions[region].fit->errors[key]);
    }
    const double departure = quantile(departures, 0.5, 0);
    result.push_back(
        std::abs(departure) > std::max(kLeastPatchDeg, kDefectErrors * quantile(errors, 0.5, 0)) ? departure : 0);
  }
  return result;
}

void add_patches(const std::vector<MappedPlace>& regions, MapKey key, const Geometry& geometry,
                 std::vector<Patch>& patches) {
  std::vector<PlatePoint> places(regions.size());
  std::ranges::transform(regions, places.begin(), &MappedPlace::place);
  const maps::Neighbourhoods around(places);
  std::vector<double> departures = departures_of(around, regions, static_cast<int>(key));
  for (;;) {
    const auto worst = std::ranges::max_element(departures, {}, [](double departure) { return std::abs(departure); });
    if (*worst == 0) return;
    Patch patch{key, {}, std::exchange(*worst, 0)};
    std::vector<std::pair<long, double>> members{{worst - departures.begin(), patch.departure_deg}};
    double weights = 0;
    for (std::size_t i = 0; i < members.size(); ++i) {
      const auto [index, departure] = members[i];
      for (const int other : around.squares[index].neighbours) {
        if (departures[other] * departure > 0) members.emplace_back(other, std::exchange(departures[other], 0));
      }
      for (const int region : around.squares[index].regions) {
        patch.center = {patch.center.x + departure * places[region].x_um,
                        patch.center.y + departure * places[region].y_um};
        patch.share += 1 / static_cast<double>(regions.size());
        weights += departure;
      }
    }
    patch.center = {geometry.center.x + geometry.outer_radius * patch.center.x / weights,
                    geometry.center.y - geometry.outer_radius * patch.center.y / weights};
    // One square alone may be a speck of dust.
    if (members.size() > 1) patches.push_back(patch);
  }
}

void describe_thickness(const ThicknessShape& shape, std::vector<Finding>& findings) {
  const std::size_t before = findings.size();
  if (shape.wedge_um > shape.least_defect_um) {
    constexpr std::array kSides{"right", "upper right", "top",    "upper left",
                                "left",  "lower left",  "bottom", "lower right"};
    findings.push_back(
        Finding::note("map_wedge", {{"wedge_um", shape.wedge_um},
                                    {"direction_deg", degrees(shape.wedge_direction)},
                                    {"side", kSides[(std::lround(shape.wedge_direction / (kPi / 4)) + 8) % 8]}}));
  }
  if (std::abs(shape.bow_um) > shape.least_defect_um)
    findings.push_back(Finding::note(
        "map_bow", {{"bow_um", std::abs(shape.bow_um)}, {"edge", shape.bow_um > 0 ? "thicker" : "thinner"}}));
  if (shape.rest_um > shape.least_defect_um / 2)
    findings.push_back(Finding::note("map_uneven", {{"rest_um", shape.rest_um}}));
  const Finding::Values values{{"center_um", shape.center_um}, {"limit_um", shape.least_defect_um}};
  findings.insert(findings.begin() + static_cast<long>(before),
                  findings.size() == before ? Finding::note("map_even", values) : Finding::note("map_center", values));
}

}  // namespace

MapShape shape_of(const CellMaps& maps, std::span<const PixelVector> centroids, const Geometry& geometry,
                  double radians_per_um) {
  std::vector<MappedPlace> regions;
  for (std::size_t i = 0; i < centroids.size(); ++i) {
    if (!maps.regions[i].determined) continue;
    regions.push_back({{(centroids[i].x - geometry.center.x) / geometry.outer_radius,
                        (geometry.center.y - centroids[i].y) / geometry.outer_radius},
                       &maps.regions[i]});
  }
  MapShape shape{static_cast<double>(regions.size()) / static_cast<double>(centroids.size()), std::nullopt, {}};
  if (regions.size() < kFewestRegionsOfShape) return shape;
  for (const MapKey key : maps.keys) {
    if (key == MapKey::kThickness) {
      shape.thickness = thickness_shape(regions, radians_per_um);
    } else {
      add_patches(regions, key, geometry, shape.patches);
    }
  }
  std::ranges::stable_sort(shape.patches, std::greater(), &Patch::share);
  return shape;
}

std::vector<Finding> describe(const MapShape& shape, const CellMaps& maps) {
  constexpr std::size_t kMostPatchesNamed = 4;
  std::vector<Finding> findings;
  if (shape.determined_share < 0.5)
    findings.push_back(Finding::warning("map_undetermined", {{"percent", 100 * shape.determined_share}}));
  if (shape.thickness) describe_thickness(*shape.thickness, findings);
  const auto name_of = [](MapKey key) { return key == MapKey::kTwist ? "twist" : "front alignment"; };
  for (const Patch& patch : std::span(shape.patches).first(std::min(shape.patches.size(), kMostPatchesNamed))) {
    findings.push_back(Finding::note("map_patch", {{"what", name_of(patch.key)},
                                                   {"departure_deg", patch.departure_deg},
                                                   {"column_px", patch.center.x},
                                                   {"row_px", patch.center.y},
                                                   {"percent", 100 * patch.share}}));
  }
  if (shape.patches.size() > kMostPatchesNamed)
    findings.push_back(Finding::note("map_more_patches", {{"count", shape.patches.size() - kMostPatchesNamed}}));
  const bool has_enough =
      std::ranges::count_if(maps.regions, &RegionFit::determined) >= static_cast<long>(kFewestRegionsOfShape);
  for (const MapKey key : maps.keys) {
    if (key != MapKey::kThickness && has_enough && std::ranges::count(shape.patches, key, &Patch::key) == 0)
      findings.push_back(Finding::note("map_as_designed", {{"what", name_of(key)}}));
  }
  return findings;
}

}  // namespace twistbench
