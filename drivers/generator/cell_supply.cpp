#include "drivers/generator/cell_supply.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

constexpr double kRounding = 1 + 1e-9;

// The generator rounds to its resolution, which must not carry a level over the limit.
double highest_safe_setting(const SupplyLimits& limits, const AmplitudeRange& range) {
  const double limit = limits.max_vpp / limits.amplifier_gain;
  const double step = std::max(std::pow(10.0, std::floor(std::log10(limit)) + 1 - range.digits), 1e-3);
  return std::floor(limit / step * kRounding) * step;
}

}  // namespace

void require_safe_level(double cell_vpp, const SupplyLimits& limits) {
  if (cell_vpp >= 0 && cell_vpp <= limits.max_vpp * kRounding) return;
  throw SetupError(
      fmt::format("{:.6g} Vpp at the cell is over bench.generator.max_vpp ({:.6g})", cell_vpp, limits.max_vpp));
}

void require_reachable_level(double cell_vpp, const SupplyLimits& limits, const AmplitudeRange& range) {
  const double lowest = range.lowest_vpp * limits.amplifier_gain;
  const double highest = range.highest_vpp * limits.amplifier_gain;
  if (!range.has_output_switch && lowest > limits.max_vpp * kRounding) {
    throw SetupError(
        fmt::format("this generator cannot be switched off, and its lowest level puts {:.6g} Vpp on the cell, which is "
                    "over bench.generator.max_vpp ({:.6g})",
                    lowest, limits.max_vpp));
  }
  if (cell_vpp == 0 || (cell_vpp * kRounding >= lowest && cell_vpp <= highest * kRounding)) return;
  throw SetupError(fmt::format(
      "the generator cannot put {:.6g} Vpp on the cell: with amplifier_gain {:.6g} this channel gives {:.6g} to "
      "{:.6g} Vpp, or 0 for off",
      cell_vpp, limits.amplifier_gain, lowest, highest));
}

void require_safe_frequency(double frequency_hz, const SupplyLimits& limits) {
  if (frequency_hz >= limits.min_frequency_hz) return;
  throw SetupError(
      fmt::format("sweep.frequency_hz is {:.6g}, low enough to act as DC and harm the cell; the limit is {:.6g} Hz "
                  "(bench.generator.min_frequency_hz)",
                  frequency_hz, limits.min_frequency_hz));
}

CellSupply::CellSupply(FunctionGenerator& generator, SupplyLimits limits, Listener alarm, Listener all_clear)
    : generator_(generator), limits_(limits), alarm_(std::move(alarm)), all_clear_(std::move(all_clear)) {}

CellSupply::~CellSupply() {
  try {
    if (needs_shutdown_) shut_down();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): shut_down has raised the alarm
  }
}

void CellSupply::prepare(const Signal& signal) {
  require_safe_frequency(signal.frequency_hz, limits_);
  needs_shutdown_ = true;
  generator_.prepare(signal);
}

void CellSupply::apply(double cell_vpp) {
  require_safe_level(cell_vpp, limits_);
  require_reachable_level(cell_vpp, limits_, generator_.range());
  needs_shutdown_ = true;
  if (cell_vpp == 0) {
    generator_.switch_off();
  } else {
    generator_.drive(std::min(cell_vpp / limits_.amplifier_gain, highest_safe_setting(limits_, generator_.range())));
  }
}

GeneratorReading CellSupply::confirm() {
  GeneratorReading reading = generator_.confirm();
  reading.vpp = reading.live ? reading.vpp * limits_.amplifier_gain : 0;
  reading.offset_v *= limits_.amplifier_gain;
  return reading;
}

void CellSupply::shut_down() {
  const Unstoppable to_the_end;
  needs_shutdown_ = false;
  // Each round has the driver's own retries and reconnections.
  constexpr int kRounds = 2;
  for (int round = 1;; ++round) {
    try {
      generator_.switch_off();
      break;
    } catch (const std::exception& error) {
      if (round < kRounds) continue;
      alarm_(fmt::format("THE GENERATOR'S OUTPUT MAY STILL BE ON. Switch it off by hand now. ({})", error.what()));
      throw InstrumentError("generator: the output could not be switched off");
    }
  }
  if (!all_clear_) return;
  const AmplitudeRange range = generator_.range();
  all_clear_(range.has_output_switch
                 ? "The generator's output was read back as off."
                 : fmt::format("The generator's output was read back as off, which for a model without a switch is its "
                               "lowest level: {:.3g} Vpp at the cell, with no offset.",
                               range.lowest_vpp * limits_.amplifier_gain));
}

}  // namespace twistbench
