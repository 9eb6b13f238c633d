#include "analysis/fit/neighbourhoods.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/units.hpp"

namespace twistbench::maps {

Neighbourhoods::Neighbourhoods(std::span<const PlatePoint> centroids) {
  double reach = 1e-3;
  for (const PlatePoint& place : centroids) reach = std::max(reach, std::hypot(place.x_um, place.y_um));
  const double side = reach * std::max(1.0 / 12, 1.5 * std::sqrt(kPi / static_cast<double>(centroids.size())));
  std::map<std::pair<long, long>, int> by_place;
  for (int region = 0; region < std::ssize(centroids); ++region) {
    const auto [entry, is_new] =
        by_place.try_emplace({std::lround(centroids[region].x_um / side), std::lround(centroids[region].y_um / side)},
                             static_cast<int>(squares.size()));
    if (is_new) squares.emplace_back();
    squares[entry->second].regions.push_back(region);
  }
  for (const auto& [place, index] : by_place) {
    for (int i = 0; i < 9; ++i) {
      const auto other = by_place.find({place.first + i % 3 - 1, place.second + i / 3 - 1});
      if (other != by_place.end() && other->second != index) squares[index].neighbours.push_back(other->second);
    }
  }
}

}  // namespace twistbench::maps
