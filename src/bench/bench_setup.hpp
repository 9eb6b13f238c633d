#pragma once

#include "drivers/generator/cell_supply.hpp"
#include "src/devices/models.hpp"
#include "src/experiment/bench_options.hpp"
#include "src/experiment/calibration_file.hpp"

namespace twistbench {

// The `bench` section completed and checked, without touching any instrument.
// Every device of its `spec` has its model and address.
struct BenchSetup : BenchOptions {
  explicit BenchSetup(BenchOptions options) : BenchOptions(std::move(options)), models(dialects) {}

  DeviceModels models;
  // Mounts that were given one address, and so share a wire even when it is simulated.
  std::map<std::string, std::string> wire_of_role;

  bool all_simulated = false;
  bool any_simulated = false;
  std::optional<Calibration> calibration;

  SupplyLimits limits() const;
  // Absent until a generator of model `auto` has identified itself.
  std::optional<AmplitudeRange> generator_range() const;
  // As the drivers use them: with the calibration, if there is one.
  MountSpec waveplate() const;
  MountSpec polarizer() const;
  Analyser analyser() const { return {waveplate().retardance, spec.camera.mosaic}; }
};

struct BenchNeeds {
  bool simulate = false;  // every device, whatever its address
  bool generator = true;
  bool calibration = true;
};

// Throws KeyError or InputError.
BenchSetup resolve_bench(BenchOptions options, const BenchNeeds& needs);

}  // namespace twistbench
