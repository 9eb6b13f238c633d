#include "analysis/model/footprints.hpp"

#include <algorithm>
#include <cmath>

namespace twistbench {

Footprints::Footprints(Places places) : places_(std::make_shared<const Places>(std::move(places))) {}

Footprints Footprints::binned_at(double rotation) {
  Footprints bins;
  bins.binned_at_ = rotation;
  return bins;
}

int Footprints::count(const Plate& plate) const {
  return are_slices() ? plate.slices : static_cast<int>(places_->size());
}

std::vector<SliceSample> Footprints::samples(const Plate& plate, int region) const {
  if (are_slices()) return bin_samples(plate, region, binned_at_ ? *binned_at_ - plate.rotation : 0);
  const Pattern pattern(plate);
  std::vector<SliceSample> samples;
  for (const auto& [in_laboratory, weight] : (*places_)[region]) {
    SliceSample sample = pattern.sample(pattern.on_plate(in_laboratory), weight);
    if (departures_) sample = (*departures_)[region].of(sample);
    const bool repeats = !samples.empty() && samples.back().alignment.front == sample.alignment.front &&
                         samples.back().alignment.twist == sample.alignment.twist &&
                         samples.back().relief_um == sample.relief_um;
    if (repeats) {
      samples.back().weight += weight;
    } else {
      samples.push_back(sample);
    }
  }
  return samples;
}

Alignment Footprints::middle(const Plate& plate, int region) const {
  if (are_slices()) return plate.of_slice(region);
  const Pattern pattern(plate);
  return pattern.at(pattern.on_plate(centroid(region)));
}

int Footprints::slice_of(const Plate& plate, int region) const {
  if (are_slices()) return region;
  const PlatePoint place = Pattern(plate).on_plate(centroid(region));
  return plate.slice_at(std::atan2(place.y_um, place.x_um));
}

Footprints Footprints::with_departures(std::vector<Departure> of_each_region) const {
  Footprints changed = *this;
  changed.departures_ = std::make_shared<const std::vector<Departure>>(std::move(of_each_region));
  return changed;
}

PlatePoint Footprints::centroid(int region) const {
  PlatePoint sum;
  for (const auto& [place, weight] : (*places_)[region])
    sum = {sum.x_um + weight * place.x_um, sum.y_um + weight * place.y_um};
  return sum;
}

Footprints Footprints::moved(const std::function<PlatePoint(PlatePoint)>& move) const {
  Places places = *places_;
  for (std::vector<WeightedPlace>& of_region : places) {
    for (WeightedPlace& one : of_region) one.place = move(one.place);
  }
  return Footprints(std::move(places));
}

Footprints Footprints::at_centroids() const {
  Places places(places_->size());
  for (int region = 0; region < std::ssize(places); ++region) places[region] = {{centroid(region)}};
  return Footprints(std::move(places));
}

double Footprints::reach_um() const {
  double reach = 1e-3;
  for (int region = 0; region < std::ssize(*places_); ++region)
    reach = std::max(reach, std::hypot(centroid(region).x_um, centroid(region).y_um));
  return reach;
}

}  // namespace twistbench
