#pragma once

#include <string>

namespace twistbench {

enum class WaveShape { kSine, kSquare };

struct Signal {
  WaveShape shape = WaveShape::kSine;
  double frequency_hz = 4000;
};

// As read back. Volts are those across an open circuit at the generator's own terminals.
struct GeneratorReading {
  bool live = false;  // a generator with no output switch always is
  double vpp = 0;
  double offset_v = 0;
  double frequency_hz = 0;
};

struct AmplitudeRange {
  double lowest_vpp = 0;
  double highest_vpp = 0;
  int digits = 4;  // of resolution
  bool has_output_switch = true;
};

// One channel of a function generator. Every setting is read back; one that does not hold is InstrumentError.
class FunctionGenerator {
 public:
  virtual ~FunctionGenerator() = default;

  virtual std::string identify() = 0;
  virtual AmplitudeRange range() const = 0;

  // Changes nothing. Returns whether the output was left on, and throws SetupError for what would stop `prepare`.
  virtual bool inspect() = 0;
  // From any state to: output off, high-Z, Vpp, no offset, a low amplitude, and this signal.
  virtual void prepare(const Signal& signal) = 0;
  // Sets the amplitude and switches the output on, after checking that the prepared settings still stand.
  virtual void drive(double vpp) = 0;
  // Without an output switch: the lowest amplitude and no offset.
  virtual void switch_off() = 0;
  // Checks everything that was set once more.
  virtual GeneratorReading confirm() = 0;
};

}  // namespace twistbench
