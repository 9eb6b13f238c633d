#include "simulators/generators.hpp"

#include <utility>

#include "simulators/scpi_generator.hpp"

namespace twistbench::simulated {

std::optional<GeneratorSimulator> find_generator(const std::string& model) {
  static const std::map<std::string, GeneratorSimulator> with_own_protocol{
      {"siglent-sdg", siglent_simulator()},
      {"siglent-sdg1000x", siglent_simulator()},
      {"siglent-sdg1000",
       {siglent_simulator().make, Wire::kUsbtmc, {"am", "fm", "pm", "pwm", "ask", "fsk", "sweep", "burst"}}},
      {"fy6900", fy6900_simulator()},
      {"thorlabs-lcc25", lcc25_simulator()},
      {"jds6600", jds6600_simulator()}};
  if (const auto own = with_own_protocol.find(model); own != with_own_protocol.end()) return own->second;
  const ScpiModel* scpi = find_scpi_model(model);
  if (scpi == nullptr) return std::nullopt;
  GeneratorSimulator simulator{
      [scpi](GeneratorSetup setup) { return make_scpi_generator(*scpi, std::move(setup)); }, scpi->wire, {}};
  for (const auto& [header, command] : scpi->mode_commands)
    simulator.modes.insert(command.modes.begin(), command.modes.end());
  return simulator;
}

}  // namespace twistbench::simulated
