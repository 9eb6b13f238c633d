#include "analysis/fit/jones_estimate.hpp"
#include "analysis/pipeline/analyze.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {

TEST_CASE("perfect data have a process fidelity of 1, with an input error and on a smooth plate") {
  for (const bool is_smooth : {false, true}) {
    AnalysisOptions options{.cell = dual_plate(true), .wavelength_nm = 632, .model = {.diagnose = false}};
    options.cell.plate.continuous = is_smooth;
    options.cell.input_turn = radians(8);
    options.cell.input_ellipticity = radians(-5);
    const Voltage voltage = Voltage::of(Vpp{4}, Waveform::kSine);
    PlateResponse response(options.cell, 632, voltage.vrms);
    std::vector<MeasuredPoint> points;
    for (const char* name : {"H", "D"}) {
      MeasuredPoint& point = points.emplace_back(MeasuredPoint{{1, voltage, {name, *named_state(name)}}, {}});
      for (int slice = 0; slice < 16; ++slice)
        point.slices.push_back({response.of_slice(slice)(options.cell.entering(*named_state(name)))});
    }
    const Results results = analyze(points, options);
    REQUIRE(results.jones.size() == 16);
    for (const MeasuredJones& measured : results.jones) {
      CHECK_NEAR(measured.fidelity, 1, 1e-9);
      if (!is_smooth) CHECK_NEAR(process_fidelity(measured.matrix, response.of_slice(measured.slice)), 1, 1e-9);
    }
  }
}

}  // namespace twistbench::testing
