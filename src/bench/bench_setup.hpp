#pragma once

#include "drivers/generator/cell_supply.hpp"
#include "src/experiment/calibration_file.hpp"

namespace twistbench {

// The `bench` section completed and checked, without touching any instrument.
struct BenchSetup {
  BenchSpec spec;  // every device has its model and address
  // Mounts that were given one address, and so share a wire even when it is simulated.
  std::map<std::string, std::string> wire_of_role;
  std::vector<ScpiDialect> dialects;
  bool all_simulated = false;
  bool any_simulated = false;
  std::optional<Calibration> calibration;

  SupplyLimits limits() const;
  // Absent until a generator of model `auto` has identified itself.
  std::optional<AmplitudeRange> generator_range() const;
  // As the drivers use them: with the calibration, if there is one.
  MountSpec waveplate() const;
  MountSpec polarizer() const;
};

struct BenchNeeds {
  bool simulate = false;  // every device, whatever its address
  bool generator = true;
  bool calibration = true;
};

// Throws InputError, naming the key.
BenchSetup resolve_bench(const Experiment& experiment, const BenchNeeds& needs);

}  // namespace twistbench
