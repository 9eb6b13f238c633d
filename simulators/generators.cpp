#include "simulators/generators.hpp"

#include <utility>

#include "simulators/scpi_generator.hpp"

namespace twistbench::simulated {

std::unique_ptr<Instrument> make_generator(GeneratorSetup setup) {
  if (setup.model == "siglent-sdg") return make_siglent_generator(std::move(setup));
  if (setup.model == "jds6600") return make_jds6600(std::move(setup));
  const ScpiModel* model = find_scpi_model(setup.model);
  return model != nullptr ? make_scpi_generator(*model, std::move(setup)) : nullptr;
}

}  // namespace twistbench::simulated
