#pragma once

#include "drivers/generator/generator.hpp"
#include "drivers/transport/prompt_dialogue.hpp"

namespace twistbench {

// Thorlabs' liquid-crystal controller, which gives a 2 kHz square wave and nothing else. Its setting is taken as rms,
// which is half the Vpp. If it were Vpp, the cell would get less than asked, and never more.
class Lcc25 : public FunctionGenerator {
 public:
  static constexpr SerialSettings kSerial{115200, 1, false};
  static constexpr AmplitudeRange kRange{0.002, 50, 5, true};
  static constexpr Signal kSignal{WaveShape::kSquare, 2000};

  Lcc25(std::shared_ptr<Transport> transport, DriverContext context)
      : line_(std::move(transport), "*idn?", "LCC25", std::move(context)) {}

  std::string identify() override { return line_.identity(); }
  AmplitudeRange range() const override { return kRange; }
  bool inspect() override { return line_.read("enable") != 0; }
  void prepare(const Signal& signal) override;
  void drive(double vpp) override;
  void switch_off() override;
  GeneratorReading confirm() override;

 private:
  PromptDialogue line_;
  double vrms_ = 0;
  bool on_ = false;
};

}  // namespace twistbench
