#pragma once

#include <cstdint>

#include "drivers/rotator/rotator.hpp"
#include "drivers/transport/dialogue.hpp"

namespace twistbench {

struct KinesisStage {
  const char* controller;
  int serial_prefix;
  double counts_per_degree;
};

inline constexpr KinesisStage kK10cr1{"K10CR1", 55, 409600.0 / 3};
inline constexpr KinesisStage kKdc101WithPrm1z8{"KDC101", 27, 1919.6418578623391};

// Thorlabs' APT messages: six bytes, and as many more as the header says. Bytes that start none are skipped.
std::optional<std::string> cut_apt_message(std::string& received);

// Follows a move by asking for the status, because the messages that announce its end are sometimes missing.
class KinesisRotator : public Rotator {
 public:
  static constexpr SerialSettings kSerial{115200, 1, true};

  KinesisRotator(std::shared_ptr<Transport> transport, KinesisStage stage, DriverContext context);

  std::string identify() override;
  void home() override;
  double move_to(double angle) override;
  void confirm() override;

 private:
  std::uint32_t ask(std::uint16_t request, const char* action);
  std::uint32_t status();
  std::optional<double> position_near_target();
  void run_motion(const std::string& command, const char* action, const std::function<bool()>& arrived);

  KinesisStage stage_;
  Dialogue dialogue_;
  double target_deg_ = 0;
};

}  // namespace twistbench
