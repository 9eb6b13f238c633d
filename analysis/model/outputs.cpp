#include "analysis/model/outputs.hpp"

#include <map>

#include "analysis/parallel.hpp"

namespace twistbench {

std::vector<Finding> predict_outputs(const Cell& cell, double wavelength_nm, const PredictionMethod& method,
                                     const Footprints& regions, std::span<const Conditions> points,
                                     const TakeOutputs& take) {
  std::map<double, std::vector<std::size_t>> by_voltage;
  for (std::size_t p = 0; p < points.size(); ++p) by_voltage[points[p].voltage.volts].push_back(p);
  const std::vector<std::pair<double, std::vector<std::size_t>>> groups(by_voltage.begin(), by_voltage.end());
  std::vector<std::vector<SliceSample>> places(regions.count(cell.plate));
  for (int region = 0; region < std::ssize(places); ++region) places[region] = regions.samples(cell.plate, region);

  std::vector<std::set<Finding>> findings(groups.size());
  parallel_for(groups.size(), [&](std::size_t g) {
    // A sample of its own, so that a long sweep holds the directors of few voltages at a time.
    const Sample sample(cell, wavelength_nm, {method, has_many_twists(cell.plate, regions)});
    std::vector<RegionOutput> behind(places.begin(), places.end());
    for (const std::size_t p : groups[g].second) {
      const SampleResponse response = sample.under(points[p]);
      std::vector<Stokes> outputs(behind.size());
      for (std::size_t region = 0; region < behind.size(); ++region) outputs[region] = behind[region](response);
      findings[g].merge(response.findings());
      take(p, std::move(outputs));
    }
  });
  std::set<Finding> distinct;
  for (std::set<Finding>& some : findings) distinct.merge(some);
  return {distinct.begin(), distinct.end()};
}

}  // namespace twistbench
