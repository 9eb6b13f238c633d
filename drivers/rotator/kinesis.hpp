#pragma once

#include <array>
#include <cstdint>

#include "drivers/rotator/rotator.hpp"
#include "drivers/transport/dialogue.hpp"

namespace twistbench {

struct KinesisController {
  std::string_view name;
  int serial_prefix = -1;
};

struct KinesisStage {
  std::array<KinesisController, 2> controllers;  // that can drive it; the second may be empty
  double counts_per_degree;
  bool is_built_in;  // it then forgets its speeds with the power; otherwise the controller names its stage
};
inline constexpr KinesisStage kK10cr1{{{{"K10CR1", 55}}}, 409600.0 / 3, true};
inline constexpr KinesisStage kKdc101WithPrm1z8{{{{"KDC101", 27}, {"TDC001", 83}}}, 1919.6418578623391, false};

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
  void require_rotation_stage(std::uint32_t code) const;
  std::string await_answer(std::uint16_t request, std::size_t payload_bytes);
  std::uint32_t ask(std::uint16_t request, const char* action);
  std::optional<std::string> read_parameters(std::uint16_t id);
  void write_parameters(std::uint16_t id, const std::string& payload);
  bool restore_parameters();
  std::uint32_t status();
  std::optional<double> position_near_target();
  bool follow_motion(const char* action, bool homing, const std::function<bool()>& arrived);
  void run_motion(const std::string& command, const char* action, const std::function<bool()>& arrived);

  KinesisStage stage_;
  Dialogue dialogue_;
  double target_deg_ = 0;
};

}  // namespace twistbench
