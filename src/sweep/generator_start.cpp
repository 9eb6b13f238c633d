#include "src/sweep/generator_start.hpp"

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {

std::string greet_generator(Bench& bench, const CellSupply::Listener& alarm, const CellSupply::Listener& all_clear) {
  const Unstoppable until_known;
  // One that another twistbench is using is refused here, untouched.
  FunctionGenerator& generator = bench.generator();
  try {
    return generator.identify();
  } catch (const InstrumentError&) {
    const CellSupply to_switch_off(
        generator, bench.setup().limits(),
        [&](const std::string& /*reason*/) {
          alarm("The generator does not answer. If its output was left on, IT IS STILL ON: switch it off by hand.");
        },
        all_clear);
    throw;
  }
}

}  // namespace twistbench
