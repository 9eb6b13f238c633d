#include "analysis/tomography/centering.hpp"

#include <algorithm>

#include "analysis/quantile.hpp"
#include "analysis/tomography/analyser.hpp"
#include "simulators/optical_table.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {

TEST_CASE("one frame gives the plate's centre, or says that it cannot be seen") {
  std::vector<double> misses;
  int frames = 0;
  for (int seed = 1; seed <= repetitions(2, 12); ++seed) {
    simulated::Scene scene;
    scene.seed = seed;
    scene.relaxes = false;
    scene.cell = dual_plate();
    scene.beam.fringes = seed % 2 == 0 ? 0.03 : 0;
    scene.beam.dust = seed % 2 == 0 ? 20 : 0;
    simulated::OpticalTable table(scene, {[] { return 0.0; }, [](double) {}});
    for (const double vpp : {0.0, 3.4, 4.0, 6.0, 12.0}) {
      table.set_drive({vpp, Voltage::of(Vpp{vpp}, Waveform::kSine).vrms.volts, 0, 4000});
      for (const AnalyserSetting& setting : six_self_checking_projections()) {
        table.set_mount_angle(simulated::Optic::kWaveplate, setting.waveplate);
        table.set_mount_angle(simulated::Optic::kPolarizer, setting.polarizer);
        Image<float> counts(scene.sensor.width, scene.sensor.height);
        std::ranges::copy(table.expose(0.01), counts.pixels.begin());
        const std::optional<PixelVector> plate = find_centers(counts, true).plate;
        CAPTURE(seed, vpp, setting.label);
        ++frames;
        // There every slice is nearly linear, and passes half of its light.
        if (vpp == 3.4 && setting.label == "R") CHECK(!plate);
        if (setting.label == "H" && vpp < 12) CHECK(plate);
        if (plate) misses.push_back(std::hypot(plate->x - scene.plate_center()[0], plate->y - scene.plate_center()[1]));
      }
    }
  }
  print_figure("share of the frames that show the plate's centre", static_cast<double>(misses.size()) / frames);
  print_figure("its miss in nine of ten, px", quantile(misses, 0.9, 0));
  print_figure("its worst miss, px", quantile(misses, 1, 0));
  CHECK(quantile(misses, 0.9, 0) < 1);
  CHECK(quantile(misses, 1, 0) < 2.5);
}

}  // namespace twistbench::testing
