#pragma once

#include "drivers/shutter/shutter.hpp"
#include "drivers/transport/prompt_dialogue.hpp"

namespace twistbench {

class Sc10 : public Shutter {
 public:
  static constexpr SerialSettings kSerial{9600, 1, false};

  Sc10(std::shared_ptr<Transport> transport, DriverContext context)
      : line_(std::move(transport), "id?", "SC10", std::move(context)) {}

  std::string identify() override { return line_.identity(); }
  void set_open(bool open) override;

 private:
  PromptDialogue line_;
};

// A flipper. Which of its positions, 1 or 2, lets the beam pass depends on how it is mounted.
class Mff101 : public Shutter {
 public:
  static constexpr SerialSettings kSerial{115200, 1, true};

  Mff101(std::shared_ptr<Transport> transport, int open_position, DriverContext context);

  std::string identify() override;
  void set_open(bool open) override;

 private:
  int open_position_;
  Dialogue dialogue_;
};

}  // namespace twistbench
