#pragma once

#include <cstdint>
#include <optional>

#include "drivers/rotator/rotator.hpp"
#include "drivers/transport/dialogue.hpp"

namespace twistbench {

struct ElliptecReply {
  char address = 0;
  std::string kind;  // two capitals
  std::string data;

  static std::optional<ElliptecReply> parse(std::string_view line);
  // `digits` hex digits of the data, from `first`.
  std::optional<std::uint32_t> hex(std::size_t first, std::size_t digits) const;
};

// A Thorlabs ELL14. Mounts on one bus share a transport and differ in their address, 0 to F.
class ElliptecRotator : public Rotator {
 public:
  static constexpr SerialSettings kSerial{9600, 1, false};

  ElliptecRotator(std::shared_ptr<Transport> transport, char address, DriverContext context);

  std::string identify() override;
  void home() override;
  double move_to(double angle) override;
  void confirm() override;

 private:
  ElliptecReply await(const Deadline& deadline);
  ElliptecReply await_motion(const Deadline& deadline);
  void run_motion(const std::string& command, double timeouts);
  double read_position_near_target();

  char address_;
  Dialogue dialogue_;
  double pulses_per_turn_ = 0;
  double target_pulses_ = 0;
  std::optional<double> last_motion_end_;
};

}  // namespace twistbench
