#include "analysis/model/departure_map.hpp"

#include <algorithm>

#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {

TEST_CASE("a place takes the departure of the nearest region, inside the map and beyond it") {
  Random random(3);
  for (const int count : {1, 2, 300}) {
    std::vector<DepartureMap::Region> regions(count);
    for (auto& region : regions) region = {{random.uniform(-90, 50), random.uniform(0, 40)}, {random.normal()}};
    const DepartureMap map(regions);
    for (int draw = 0; draw < 300; ++draw) {
      const PlatePoint place{random.uniform(-200, 200), random.uniform(-100, 100)};
      const auto nearest = std::ranges::min(regions, {}, [&](const DepartureMap::Region& region) {
        return std::hypot(region.centroid.x_um - place.x_um, region.centroid.y_um - place.y_um);
      });
      REQUIRE(map.at({}, place).thickness_um == nearest.departure.thickness_um);
    }
  }
}

TEST_CASE("a departure stays in its slice, and a twist that it takes past 90 degrees keeps its hand") {
  Plate plate{.front = {}, .back = {.offset = radians(89)}, .slices = 4};
  plate.departures = std::make_shared<const DepartureMap>(
      std::vector<DepartureMap::Region>{{{100, 30}, {.twist = radians(3)}}, {{100, -2}, {.thickness_um = 1}}});
  const SliceSample above = Pattern(plate).sample({100, 1});
  CHECK_NEAR(degrees(above.alignment.twist), 92, 1e-9);
  CHECK(above.relief_um == 0);
  CHECK(Pattern(plate).sample({100, -1}).relief_um == 1);
}

}  // namespace twistbench::testing
