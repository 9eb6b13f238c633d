#include "drivers/rotator/kinesis.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "drivers/errors.hpp"
#include "drivers/transport/apt.hpp"

namespace twistbench {
namespace {

using apt::header;
using apt::kHeaderBytes;
using apt::kRequestStatusBits;
using apt::little_endian;

enum MessageId : std::uint16_t {
  kFault = 0x0080,
  kRichFault = 0x0081,
  kEnable = 0x0210,
  kRequestPosition = 0x0411,
  kSetSpeed = 0x0413,

  kSetHoming = 0x0440,
  kHome = 0x0443,
  kMoveTo = 0x0453,
  kStop = 0x0465,
  kKeepAlive = 0x0492,
};

constexpr std::uint32_t kInMotion = 0x10 | 0x20 | 0x200;
constexpr std::uint32_t kHomed = 0x400;
constexpr std::uint32_t kMotionError = 0x4000;
constexpr double kPollS = 0.05;
constexpr double kLongestMotionS = 120;
constexpr std::size_t kStageCodeOffset = 76;
constexpr std::size_t kParameterBytes = 14;

std::string little_endian_bytes(std::uint32_t value, int size) {
  std::string bytes;
  for (int i = 0; i < size; ++i) bytes += static_cast<char>(value >> (8 * i));
  return bytes;
}

std::string with_payload(std::uint16_t id, const std::string& payload) {
  return header(id, static_cast<char>(payload.size()), 0, static_cast<char>(0xD0)) + payload;
}

}  // namespace

KinesisRotator::KinesisRotator(std::shared_ptr<Transport> transport, KinesisStage stage, DriverContext context)
    : stage_(stage), dialogue_(std::move(transport), apt::protocol(), std::move(context)) {}

std::string KinesisRotator::identify() {
  const std::string info = dialogue_.identity();
  const std::uint32_t serial = little_endian(info, kHeaderBytes, 4);
  std::string model = info.substr(kHeaderBytes + 4, 8);
  model = escape_bytes(model.substr(0, model.find_first_of(std::string_view(" \0", 2))));
  // Another stage's counts per degree would give wrong angles without any error.
  const auto is_this = [&](const KinesisController& controller) {
    return !controller.name.empty() &&
           (model.starts_with(controller.name) || static_cast<int>(serial / 1'000'000) == controller.serial_prefix);
  };
  if (std::ranges::none_of(stage_.controllers, is_this)) {
    throw InstrumentError(fmt::format("{}: expected a {}, found a {} with serial {}", dialogue_.context().name,
                                      stage_.controllers[0].name, model, serial));
  }
  if (!stage_.is_built_in) require_rotation_stage(little_endian(info, kHeaderBytes + kStageCodeOffset, 2));
  return fmt::format("Thorlabs {}, serial {}", model, serial);
}

void KinesisRotator::require_rotation_stage(std::uint32_t code) const {
  const char* stage = "a linear stage";
  switch (code) {
    case 6: return;
    case 1: stage = "no motor"; break;
    case 5: stage = "a CR1-Z7, whose scale is another"; break;
    case 12: stage = "another maker's stage"; break;
    default:
      if (code >= 2 && code <= 11) break;
      dialogue_.context().warn(fmt::format(
          "the controller names a stage that is not known here (code {}); the angles are right only if it is a PRM1Z8",
          code));
      return;
  }
  throw InstrumentError(
      fmt::format("{}: expected a PRM1Z8 rotation stage, but the controller reports {} (stage code {})",
                  dialogue_.context().name, stage, code));
}

// Each answer used here has the request's id plus one. Returns its payload.
std::string KinesisRotator::await_answer(std::uint16_t request, std::size_t payload_bytes) {
  dialogue_.send(header(request, 1));
  const Deadline deadline(dialogue_.context().timeout_s);
  do {
    const std::string message = dialogue_.receive(deadline);
    const std::uint32_t id = little_endian(message, 0, 2);
    if (id == kFault || id == kRichFault)
      throw TransientError("it reports a fault: " + escape_bytes(message.substr(0, 80)));
    if (id == request + 1U && message.size() >= kHeaderBytes + payload_bytes)
      return message.substr(kHeaderBytes, payload_bytes);
  } while (!deadline.passed());
  throw TransientError("no reply came in time");
}

// The 32 bits that follow the channel.
std::uint32_t KinesisRotator::ask(std::uint16_t request, const char* action) {
  std::uint32_t value = 0;
  dialogue_.exchange(action, [&] { value = little_endian(await_answer(request, 6), 2, 4); });
  return value;
}

// For use inside an attempt. Nothing if the controller does not say.
std::optional<std::string> KinesisRotator::read_parameters(std::uint16_t id) {
  try {
    return await_answer(id + 1, kParameterBytes);
  } catch (const TransientError&) {
    dialogue_.resynchronize();
    return std::nullopt;
  }
}

void KinesisRotator::write_parameters(std::uint16_t id, const std::string& payload) {
  dialogue_.exchange("setting its speed and homing", [&] {
    dialogue_.send(with_payload(id, payload));
    if (read_parameters(id).value_or(payload) != payload) throw TransientError("they read back as other values");
  });
}

// The values of the maker's own program. Returns whether an earlier homing may have found another zero.
bool KinesisRotator::restore_parameters() {
  const std::string channel = little_endian_bytes(1, 2);
  const std::string ten_degrees_per_second = little_endian_bytes(73300775, 4);
  const std::string ten_degrees_per_second_squared = little_endian_bytes(15020, 4);
  const std::string reverse_to_switch = little_endian_bytes(2, 2) + little_endian_bytes(1, 2);
  const std::string four_degrees = little_endian_bytes(546133, 4);
  std::optional<std::string> before;
  dialogue_.exchange("reading its homing", [&] { before = read_parameters(kSetHoming); });
  write_parameters(kSetSpeed,
                   channel + little_endian_bytes(0, 4) + ten_degrees_per_second_squared + ten_degrees_per_second);
  write_parameters(kSetHoming, channel + reverse_to_switch + ten_degrees_per_second + four_degrees);
  return before && !(before->starts_with(channel + reverse_to_switch) && before->ends_with(four_degrees));
}

// Nothing here has a checksum, so a bit counts only if two readings have it.
std::uint32_t KinesisRotator::status() {
  return ask(kRequestStatusBits, "reading its status") & ask(kRequestStatusBits, "reading its status");
}

std::optional<double> KinesisRotator::position_near_target() {
  const std::uint32_t counts = ask(kRequestPosition, "reading its angle");
  const double miss = std::remainder(static_cast<std::int32_t>(counts) / stage_.counts_per_degree - target_deg_, 360);
  // A stage that is still creeping in gives two different readings.
  if (std::abs(miss) > kLandingToleranceDeg || ask(kRequestPosition, "reading its angle") != counts)
    return std::nullopt;
  return target_deg_ + miss;
}

// False if the stage stops short, which is worth another attempt.
bool KinesisRotator::follow_motion(const char* action, bool homing, const std::function<bool()>& arrived) {
  constexpr double kLongestStandstillS = 1;
  // A sound stage covers a degree in a tenth of a second. Homing is not watched so, since it ends in a slow approach.
  constexpr double kLongestDegreeS = 10;
  const DriverContext& context = dialogue_.context();
  const auto position_deg = [&] {
    return static_cast<std::int32_t>(ask(kRequestPosition, "reading its angle")) / stage_.counts_per_degree;
  };
  const double start = context.clock->now();
  double watched_at = start;
  std::optional<double> watched_deg;
  for (double moving_at = start; context.clock->now() - moving_at < kLongestStandstillS;) {
    context.clock->sleep(kPollS);
    dialogue_.exchange(action, [&] { dialogue_.send(header(kKeepAlive)); });
    const std::uint32_t bits = status();
    if ((bits & kMotionError) != 0) return false;
    if ((bits & kInMotion) == 0) {
      if (arrived()) return true;
      continue;
    }
    moving_at = context.clock->now();
    bool crawls = moving_at - start > kLongestMotionS;
    if (!homing && (!watched_deg || moving_at - watched_at > kLongestDegreeS)) {
      const double now_deg = position_deg();
      crawls = crawls || (watched_deg && std::abs(now_deg - *watched_deg) < 1);
      watched_deg = now_deg;
      watched_at = moving_at;
    }
    if (crawls) {
      throw InstrumentError(
          fmt::format("{}: {} is not finished after {:.0f} s, so the stage was stopped; it crawls or is blocked",
                      context.name, action, moving_at - start));
    }
  }
  return false;
}

void KinesisRotator::run_motion(const std::string& command, const char* action, const std::function<bool()>& arrived) {
  const DriverContext& context = dialogue_.context();
  try {
    for (int attempt = 0; attempt <= context.retries; ++attempt) {
      dialogue_.exchange(action, [&] { dialogue_.send(command); });
      if (follow_motion(action, little_endian(command, 0, 2) == kHome, arrived)) return;
      context.record(Traffic::kNote, fmt::format("{}: it stopped short", action));
    }
    throw InstrumentError(fmt::format("{}: {} failed {} times: it does not reach {:.2f}°, and may be stuck",
                                      context.name, action, context.retries + 1, target_deg_));
  } catch (...) {
    // A motion outlives the link. The generator is still to be switched off, so nothing is waited for.
    constexpr char kProfiled = 2;
    dialogue_.send_blindly(header(kStop, 1, kProfiled));
    throw;
  }
}

void KinesisRotator::home() {
  dialogue_.exchange("enabling", [&] { dialogue_.send(header(kEnable, 1, 1)); });
  const bool zero_is_doubtful = stage_.is_built_in && restore_parameters();
  if ((status() & kHomed) != 0 && !zero_is_doubtful) return;
  target_deg_ = 0;
  run_motion(header(kHome, 1), "homing", [&] { return (status() & kHomed) != 0; });
}

double KinesisRotator::move_to(double angle) {
  target_deg_ = angle * 180 / std::numbers::pi;
  const auto counts = static_cast<std::uint32_t>(std::lround(target_deg_ * stage_.counts_per_degree));
  const std::string command = with_payload(kMoveTo, little_endian_bytes(1, 2) + little_endian_bytes(counts, 4));
  std::optional<double> landed;
  run_motion(command, "turning", [&] { return (landed = position_near_target()).has_value(); });
  return *landed * std::numbers::pi / 180;
}

void KinesisRotator::confirm() {
  for (int attempt = 0; attempt <= dialogue_.context().retries; ++attempt) {
    if (position_near_target()) return;
  }
  throw InstrumentError(fmt::format("{}: it has left {:.2f}°", dialogue_.context().name, target_deg_));
}

}  // namespace twistbench
