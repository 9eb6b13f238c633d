#include "simulators/generators.hpp"

#include <utility>

#include "simulators/scpi_generator.hpp"

namespace twistbench::simulated {

std::set<std::string> modes_of(const std::string& model) {
  if (model.starts_with("siglent-sdg")) return siglent_modes();
  if (model == "jds6600") return {"sweep", "pulse", "burst", "tracking"};
  std::set<std::string> modes;
  if (const ScpiModel* scpi = find_scpi_model(model)) {
    for (const auto& [header, command] : scpi->mode_commands) modes.insert(command.modes.begin(), command.modes.end());
  }
  return modes;
}

std::unique_ptr<Instrument> make_generator(GeneratorSetup setup) {
  if (setup.model == "siglent-sdg" || setup.model == "siglent-sdg1000x")
    return make_siglent_generator(std::move(setup));
  if (setup.model == "jds6600") return make_jds6600(std::move(setup));
  const ScpiModel* model = find_scpi_model(setup.model);
  return model != nullptr ? make_scpi_generator(*model, std::move(setup)) : nullptr;
}

}  // namespace twistbench::simulated
