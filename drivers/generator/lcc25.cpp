#include "drivers/generator/lcc25.hpp"

#include <cmath>

#include "drivers/errors.hpp"

namespace twistbench {

void Lcc25::prepare(const Signal& signal) {
  switch_off();
  if (signal.shape != kSignal.shape || signal.frequency_hz != kSignal.frequency_hz)
    throw SetupError(
        "an LCC25 gives only a 2 kHz square wave; set sweep.waveform: square and sweep.frequency_hz: 2000");
  // Otherwise it alternates between two voltages, by its own clock or by an outside one.
  line_.set("extern", 0);
  line_.set("mode", 1);
  line_.set("volt1", vrms_ = 0);
}

void Lcc25::drive(double vpp) {
  confirm();
  line_.set("volt1", vrms_ = std::floor(vpp * 500 + 1e-6) / 1000);
  if (!on_) line_.set("enable", 1);
  on_ = true;
}

void Lcc25::switch_off() {
  on_ = false;
  try {
    line_.set("enable", 0);
  } catch (const InstrumentError&) {
    // It may still hear what it no longer answers.
    line_.dialogue().send_blindly("enable=0\r");
    throw;
  }
}

GeneratorReading Lcc25::confirm() {
  line_.expect("enable", on_ ? 1 : 0);
  line_.expect("extern", 0);
  line_.expect("mode", 1);
  line_.expect("volt1", vrms_);
  return {on_, 2 * vrms_, 0, kSignal.frequency_hz};
}

}  // namespace twistbench
