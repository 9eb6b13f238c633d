#include "analysis/fit/observation.hpp"

#include <algorithm>
#include <set>

namespace twistbench {

DistinctVoltages::DistinctVoltages(std::span<const Observation> observations) {
  std::set<double> volts;
  for (const Observation& observation : observations) volts.insert(observation.voltage.volts);
  for (const double level : volts) levels.push_back({level});
  for (const Observation& observation : observations) {
    index.push_back(std::ranges::lower_bound(levels, observation.voltage.volts, {}, &Vrms::volts) - levels.begin());
  }
}

}  // namespace twistbench
