#pragma once

#include <memory>

#include "simulators/instrument.hpp"
#include "simulators/signal_source.hpp"

namespace twistbench::simulated {

// The simulator of `setup.model`; null if there is none.
std::unique_ptr<Instrument> make_generator(GeneratorSetup setup);

std::unique_ptr<Instrument> make_siglent_generator(GeneratorSetup setup);
std::unique_ptr<Instrument> make_jds6600(GeneratorSetup setup);

}  // namespace twistbench::simulated
