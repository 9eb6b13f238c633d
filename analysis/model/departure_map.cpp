#include "analysis/model/departure_map.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/errors.hpp"

namespace twistbench {

DepartureMap::DepartureMap(std::vector<Region> regions) : regions_(std::move(regions)) {
  if (regions_.empty()) throw InputError("a map of departures needs at least one region");
  const auto [left, right] = std::ranges::minmax(regions_, {}, [](const Region& one) { return one.centroid.x_um; });
  const auto [bottom, top] = std::ranges::minmax(regions_, {}, [](const Region& one) { return one.centroid.y_um; });
  corner_ = {left.centroid.x_um, bottom.centroid.y_um};
  side_ = 1 + static_cast<int>(std::sqrt(regions_.size()) / 1.5);
  bucket_um_ = std::max({right.centroid.x_um - corner_.x_um, top.centroid.y_um - corner_.y_um, 1e-6}) / side_;
  buckets_.resize(static_cast<std::size_t>(side_) * side_);
  for (int index = 0; index < std::ssize(regions_); ++index) {
    const PlatePoint centroid = regions_[index].centroid;
    const auto [column, row] = bucket_of(centroid);
    buckets_[row * side_ + column].push_back(index);
    azimuths_.push_back(std::atan2(centroid.y_um, centroid.x_um));
  }
}

std::array<int, 2> DepartureMap::bucket_of(PlatePoint place) const {
  const auto along = [&](double um) { return static_cast<int>(std::clamp(um / bucket_um_, 0.0, side_ - 1.0)); };
  return {along(place.x_um - corner_.x_um), along(place.y_um - corner_.y_um)};
}

// Rings of buckets are searched outwards, until no region in the next ring could be nearer than the best.
const Departure& DepartureMap::at(const Plate& plate, PlatePoint place) const {
  // A region of another slice counts as so many buckets further away.
  constexpr double kBucketsToOtherSlice = 2;
  const auto slice_at = [&](double azimuth) { return plate.is_stepped() ? plate.slice_at(azimuth) : 0; };
  const int slice = slice_at(std::atan2(place.y_um, place.x_um));
  std::pair nearest{std::numeric_limits<double>::infinity(), 0};
  const auto search = [&](int column, int row) {
    if (column < 0 || column >= side_ || row < 0 || row >= side_) return;
    for (const int index : buckets_[row * side_ + column]) {
      const PlatePoint centroid = regions_[index].centroid;
      double distance = std::sqrt(square(centroid.x_um - place.x_um) + square(centroid.y_um - place.y_um));
      if (distance <= nearest.first && slice_at(azimuths_[index]) != slice)
        distance += kBucketsToOtherSlice * bucket_um_;
      nearest = std::min(nearest, {distance, index});
    }
  };
  const auto [column, row] = bucket_of(place);
  for (int ring = 0; ring < side_ && (ring - 1) * bucket_um_ < nearest.first; ++ring) {
    for (int down = -ring; down <= ring; ++down) {
      const int stride = std::abs(down) == ring ? 1 : 2 * ring;
      for (int across = -ring; across <= ring; across += stride) search(column + across, row + down);
    }
  }
  return regions_[nearest.second].departure;
}

}  // namespace twistbench
