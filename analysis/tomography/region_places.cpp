#include "analysis/tomography/region_places.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace twistbench {
namespace {

struct WeightMoments {
  double weight = 0;
  double x = 0;
  double y = 0;
  double xx = 0;
  double xy = 0;
  double yy = 0;

  void add(double column, double row, double more) {
    weight += more;
    x += more * column;
    y += more * row;
    xx += more * column * column;
    xy += more * column * row;
    yy += more * row * row;
  }
  PixelVector mean() const { return {x / weight, y / weight}; }
};

// A pixel that does not count keeps a trace of weight, so that a region without any still has a place.
void weigh_row(const PixelWeights& weights, int y, int begin, RowReader& reader, std::vector<float>& row) {
  constexpr float kTrace = 1e-20F;
  std::ranges::fill(row, weights.by_light != nullptr ? 0.0F : 1.0F);
  std::vector<float> light(row.size());
  for (std::size_t f = 0; f < weights.frames.size(); ++f) {
    reader.read(weights.frames[f], y, begin, begin + static_cast<int>(row.size()), light.data());
    const auto share = static_cast<float>(weights.by_light != nullptr ? weights.by_light->weights[0][f] : 0);
    for (std::size_t i = 0; i < row.size(); ++i) row[i] += share * light[i];
  }
  for (float& weight : row) weight = weight > kTrace ? weight : kTrace;
}

void add_places(const WeightMoments& sums, const PlateView& view, std::vector<WeightedPlace>& places) {
  const PixelVector mean = sums.mean();
  const double xx = sums.xx / sums.weight - square(mean.x);
  const double yy = sums.yy / sums.weight - square(mean.y);
  const double xy = sums.xy / sums.weight - mean.x * mean.y;
  if (xx + yy < 1e-4) {
    places.push_back({view.place_of(mean), sums.weight});
    return;
  }
  const Pattern pattern(view.plate);
  const auto side_of = [&](PixelVector pixel) {
    const PlatePoint place = pattern.on_plate(view.place_of(pixel));
    return std::pair(view.plate.is_stepped() ? view.plate.slice_at(std::atan2(place.y_um, place.x_um)) : 0,
                     pattern.at(place).twist);
  };
  const auto middle = side_of(mean);
  const auto is_astray = [&](PixelVector pixel) {
    const auto [slice, twist] = side_of(pixel);
    return slice != middle.first || std::abs(twist - middle.second) > kPi / 2;
  };
  for (const int axis : {0, 1}) {
    const double angle = std::atan2(2 * xy, xx - yy) / 2 + axis * kPi / 2;
    double reach = std::sqrt(std::max(xx + yy + (1 - 2 * axis) * std::hypot(2 * xy, xx - yy), 0.0));
    const auto end = [&](int way) {
      return PixelVector{mean.x + way * reach * std::cos(angle), mean.y + way * reach * std::sin(angle)};
    };
    // Those of a triangle can fall beyond a boundary or a fold.
    while (reach > 1e-3 && (is_astray(end(1)) || is_astray(end(-1)))) reach /= 2;
    for (const int way : {-1, 1}) places.push_back({view.place_of(end(way)), sums.weight / 4});
  }
}

}  // namespace

RegionPlaces places_of(const Regions& regions, const PlateView& view, int block, const PixelWeights& weights) {
  if (block == 2) block = 1;
  Footprints::Places places(regions.count());
  std::vector<WeightMoments> wholes(regions.count());
  std::map<std::pair<int, int>, WeightMoments> blocks;  // of one band, by region and column
  RowReader reader;
  std::vector<float> row;
  for (int y = 0; y < std::ssize(regions.rows); ++y) {
    const std::vector<Span>& spans = regions.rows[y];
    if (!spans.empty()) {
      row.resize(spans.back().end - spans.front().begin);
      weigh_row(weights, y, spans.front().begin, reader, row);
    }
    for (const Span& span : spans) {
      WeightMoments* sums = nullptr;
      for (int x = span.begin; x < span.end; ++x) {
        if (sums == nullptr || x % block == 0) sums = &blocks[{span.slice, x / block}];
        sums->add(x, y, row[x - spans.front().begin]);
        wholes[span.slice].add(x, y, row[x - spans.front().begin]);
      }
    }
    if ((y + 1) % block != 0 && y + 1 < std::ssize(regions.rows)) continue;
    for (const auto& [key, sums] : blocks) add_places(sums, view, places[key.first]);
    blocks.clear();
  }
  std::vector<PixelVector> centroids(wholes.size());
  for (std::size_t region = 0; region < wholes.size(); ++region) {
    centroids[region] = wholes[region].mean();
    for (WeightedPlace& place : places[region]) place.weight /= wholes[region].weight;
  }
  return {Footprints(std::move(places)), std::move(centroids)};
}

}  // namespace twistbench
