#pragma once

#include <memory>

#include "simulators/instrument.hpp"
#include "simulators/scpi_models.hpp"
#include "simulators/signal_source.hpp"

namespace twistbench::simulated {

// A Keysight, Rigol or Tektronix generator.
std::unique_ptr<Instrument> make_scpi_generator(const ScpiModel& model, GeneratorSetup setup);

}  // namespace twistbench::simulated
