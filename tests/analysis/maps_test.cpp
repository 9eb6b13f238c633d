#include <cmath>

#include "analysis/tomography/stokes_maps.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {

TEST_CASE("maps follow the textbook sums for whole and real counts, with their scales and masks") {
  constexpr ImageSize kSize{601, 67};
  for (const std::string_view names : {"HVDARL", "HVDR"}) {
    for (const bool real : {false, true}) {
      CAPTURE(names, real);
      Background dark{Image<float>(kSize.width, kSize.height, 10)};
      dark.counts.at(3, 2) = kMasked;
      const std::map<char, int> counts{{'H', 810}, {'V', 110}, {'D', 510}, {'A', 510}, {'R', 110}, {'L', 910}};
      std::vector<RawImage> images;
      images.reserve(names.size());
      std::vector<Frame> frames;
      std::vector<Stokes> passed;
      for (const char name : names) {
        Image<std::uint16_t> whole(kSize.width, kSize.height, counts.at(name));
        if (name == 'D') whole.at(600, 66) = 4095;
        Image<float> copy(kSize.width, kSize.height);
        copy.pixels.assign(whole.pixels.begin(), whole.pixels.end());
        frames.push_back({&images.emplace_back(real ? RawImage(copy) : RawImage(whole)), &dark,
                          passed.emplace_back(*named_state({&name, 1})), 4095, name == 'V' ? 2.0F : 1.0F});
      }
      StokesMaps maps;
      compute_stokes_maps(frames, StokesEstimator(passed), maps);
      const std::array expected{1000.0, 0.6, 0.0, -0.8};
      for (int k = 0; k < 4; ++k) {
        CHECK_NEAR(maps[k].at(0, 0), expected[k], 1e-3);
        CHECK_NEAR(maps[k].at(599, 66), expected[k], 1e-3);
        CHECK(std::ranges::count_if(maps[k].pixels, [](float value) { return std::isnan(value); }) == 2);
      }
    }
  }
}

}  // namespace twistbench::testing
