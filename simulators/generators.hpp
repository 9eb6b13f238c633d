#pragma once

#include <memory>

#include "simulators/instrument.hpp"
#include "simulators/signal_source.hpp"

namespace twistbench::simulated {

// The simulator of `setup.model`; null if there is none.
std::unique_ptr<Instrument> make_generator(GeneratorSetup setup);

// The modes that a model can be left in.
std::set<std::string> modes_of(const std::string& model);

std::unique_ptr<Instrument> make_siglent_generator(GeneratorSetup setup);
std::set<std::string> siglent_modes();
std::unique_ptr<Instrument> make_jds6600(GeneratorSetup setup);

}  // namespace twistbench::simulated
