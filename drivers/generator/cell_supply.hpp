#pragma once

#include <functional>
#include <string>

#include "drivers/generator/generator.hpp"

namespace twistbench {

struct SupplyLimits {
  double max_vpp = 0;  // at the cell
  double amplifier_gain = 1;
  double min_frequency_hz = 50;
};

// Throws SetupError if a voltage at the cell is past the limit or out of the generator's reach. 0 means off.
void require_safe_level(double cell_vpp, const SupplyLimits& limits);
void require_reachable_level(double cell_vpp, const SupplyLimits& limits, const AmplitudeRange& range);
void require_safe_frequency(double frequency_hz, const SupplyLimits& limits);

// The only way to the cell: it keeps to the limits, and however its life ends, the output ends off.
class CellSupply {
 public:
  using Listener = std::function<void(const std::string&)>;

  // When the output is shut down, one of the two hears how that went.
  CellSupply(FunctionGenerator& generator, SupplyLimits limits, Listener alarm, Listener all_clear = {});
  ~CellSupply();
  CellSupply(const CellSupply&) = delete;
  CellSupply& operator=(const CellSupply&) = delete;

  void prepare(const Signal& signal);
  void apply(double cell_vpp);
  // The generator's settings, checked again, with `vpp` as the cell sees it (0 while the output is off).
  GeneratorReading confirm();
  // Ignores stop requests and reconnects if need be. Raises the alarm and throws InstrumentError if it fails.
  void shut_down();

 private:
  FunctionGenerator& generator_;
  SupplyLimits limits_;
  Listener alarm_;
  Listener all_clear_;
  bool needs_shutdown_ = true;  // somebody may have left the output on
};

}  // namespace twistbench
