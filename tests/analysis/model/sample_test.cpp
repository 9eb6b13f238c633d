#include "analysis/model/sample.hpp"

#include "analysis/model/cell_parameters.hpp"
#include "support/catch.hpp"
#include "support/support.hpp"

namespace twistbench::testing {
namespace {

double distance(const Stokes& one, const Stokes& other) {
  return std::hypot(one[0] - other[0], one[1] - other[1], one[2] - other[2]);
}

}  // namespace

TEST_CASE("a sample at rest is a waveplate, with the input's error and the drift") {
  Cell cell = dual_plate();
  cell.input_turn = radians(45);
  cell.drift_percent_per_hour = 2;
  const double retardance = LayerOptics(cell.material, cell.thickness_um, 632).flat_retardance();
  for (const double hours : {0.0, 1.5}) {
    const Stokes s = Sample(cell, 632).under({{0}, *named_state("H"), hours}).output(std::array{SliceSample{}});
    CHECK_NEAR(s[0], 0, 1e-4);
    CHECK_NEAR(s[1], std::cos(retardance * (1 + 0.02 * hours)), 1e-4);
  }
}

TEST_CASE("a sample that is derived from another keeps nothing that a parameter has outdated") {
  const Conditions conditions{{1.6}, {0.6, 0, 0.8}, 0.5};
  for (const SampleOptions& options : {SampleOptions{}, SampleOptions::for_scan(OpticalModel::kExact)}) {
    const auto light_behind = [&](const Sample& sample) {
      return sample.under(conditions).output(slice_samples(sample.cell().plate, 3));
    };
    const Sample first(dual_plate(), 632, options);
    const Stokes before = light_behind(first);
    for (const CellParameter& row : cell_parameters()) {
      if (!row.bounds || row.effect == CellParameter::Effect::kRelief) continue;
      CAPTURE(row.key, options.interpolates);
      Cell cell = first.cell();
      const double value = row.access.get(cell, 632);
      row.access.set(cell, value != 0 ? 1.03 * value : 3, 632);
      const Stokes fresh = light_behind(Sample(cell, 632, options));
      CHECK(distance(fresh, before) > 1e-3);
      CHECK(distance(light_behind(first.with(cell)), fresh) < 2e-4);
      CHECK(distance(light_behind(first), before) < 2e-4);
    }
  }
}

TEST_CASE("turning a region's output is turning the region") {
  const SampleResponse response = Sample(dual_plate(), 632).under({{1.6}, {0.6, 0, 0.8}});
  const std::array region{SliceSample{{0.2, 0.7}}};
  const Stokes turned = RegionOutput(region).turned(std::polar(1.0, 2 * 0.3), response);
  CHECK(distance(turned, response.output(std::array{SliceSample{{0.5, 0.7}}})) < 1e-12);
}

}  // namespace twistbench::testing
