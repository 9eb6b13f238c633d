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

}  // namespace twistbench::simulated
