#pragma once

#include <memory>

#include "simulators/instrument.hpp"
#include "simulators/signal_source.hpp"

namespace twistbench::simulated {

struct GeneratorSimulator {
  std::function<std::unique_ptr<Instrument>(GeneratorSetup)> make;
  Wire wire = Wire::kTcp;
  std::set<std::string> modes;  // that it can be left in
};

std::optional<GeneratorSimulator> find_generator(const std::string& model);

GeneratorSimulator siglent_simulator();
GeneratorSimulator jds6600_simulator();
GeneratorSimulator fy6900_simulator();
GeneratorSimulator lcc25_simulator();

// A Prologix adapter with this instrument at kSimulatedGpibAddress, and with its last user's settings.
inline constexpr int kSimulatedGpibAddress = 10;
std::unique_ptr<Instrument> behind_prologix(std::unique_ptr<Instrument> instrument);

}  // namespace twistbench::simulated
