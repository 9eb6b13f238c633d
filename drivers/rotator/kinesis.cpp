#include "drivers/rotator/kinesis.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "drivers/errors.hpp"

namespace twistbench {
namespace {

enum MessageId : std::uint16_t {
  kRequestInfo = 0x0005,
  kInfo = 0x0006,
  kNoFlashProgramming = 0x0018,
  kFault = 0x0080,
  kRichFault = 0x0081,
  kEnable = 0x0210,
  kRequestPosition = 0x0411,
  kRequestStatusBits = 0x0429,
  kHome = 0x0443,
  kMoveTo = 0x0453,
  kKeepAlive = 0x0492,
};

constexpr std::uint32_t kInMotion = 0x10 | 0x20 | 0x200;
constexpr std::uint32_t kHomed = 0x400;
constexpr std::uint32_t kMotionError = 0x4000;
constexpr std::size_t kHeaderBytes = 6;
constexpr std::size_t kInfoBytes = 84;
constexpr double kPollS = 0.05;
constexpr double kLongestMotionS = 120;

std::uint32_t little_endian(std::string_view bytes, std::size_t offset, int size) {
  std::uint32_t value = 0;
  for (int i = size - 1; i >= 0; --i) value = value << 8 | static_cast<std::uint8_t>(bytes[offset + i]);
  return value;
}

std::string header(std::uint16_t id, char first = 0, char second = 0, char destination = 0x50) {
  return {static_cast<char>(id & 0xFF), static_cast<char>(id >> 8), first, second, destination, 0x01};
}

Protocol apt_protocol() {
  return {cut_apt_message, {header(kNoFlashProgramming)}, header(kRequestInfo), [](std::string_view message) {
            return little_endian(message, 0, 2) == kInfo && message.size() >= kHeaderBytes + kInfoBytes;
          }};
}

}  // namespace

std::optional<std::string> cut_apt_message(std::string& received) {
  for (; received.size() >= kHeaderBytes; received.erase(0, 1)) {
    const auto destination = static_cast<std::uint8_t>(received[4]);
    const std::size_t payload = (destination & 0x80) != 0 ? little_endian(received, 2, 2) : 0;
    // Some controllers leave the host's address at 0.
    if ((destination & 0x7F) > 1 || received[5] != 0x50 || payload > 255) continue;
    if (received.size() < kHeaderBytes + payload) break;
    std::string message = received.substr(0, kHeaderBytes + payload);
    received.erase(0, message.size());
    return message;
  }
  return std::nullopt;
}

KinesisRotator::KinesisRotator(std::shared_ptr<Transport> transport, KinesisStage stage, DriverContext context)
    : stage_(stage), dialogue_(std::move(transport), apt_protocol(), std::move(context)) {}

std::string KinesisRotator::identify() {
  const std::string info = dialogue_.identity();
  const std::uint32_t serial = little_endian(info, kHeaderBytes, 4);
  std::string model = info.substr(kHeaderBytes + 4, 8);
  model = escape_bytes(model.substr(0, model.find_first_of(std::string_view(" \0", 2))));
  // Another stage's counts per degree would give wrong angles without any error.
  if (!model.starts_with(stage_.controller) && static_cast<int>(serial / 1'000'000) != stage_.serial_prefix) {
    throw InstrumentError(fmt::format("{}: expected a {}, found a {} with serial {}", dialogue_.context().name,
                                      stage_.controller, model, serial));
  }
  return fmt::format("Thorlabs {}, serial {}", model, serial);
}

// Each answer used here has the request's id plus one, and holds the channel and 32 bits.
std::uint32_t KinesisRotator::ask(std::uint16_t request, const char* action) {
  std::uint32_t value = 0;
  dialogue_.exchange(action, [&] {
    dialogue_.send(header(request, 1));
    const Deadline deadline(dialogue_.context().timeout_s);
    do {
      const std::string message = dialogue_.receive(deadline);
      const std::uint32_t id = little_endian(message, 0, 2);
      if (id == kFault || id == kRichFault)
        throw TransientError("it reports a fault: " + escape_bytes(message.substr(0, 80)));
      if (id != request + 1U || message.size() < kHeaderBytes + 6) continue;
      value = little_endian(message, kHeaderBytes + 2, 4);
      return;
    } while (!deadline.passed());
    throw TransientError("no reply came in time");
  });
  return value;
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

void KinesisRotator::run_motion(const std::string& command, const char* action, const std::function<bool()>& arrived) {
  constexpr double kLongestStandstillS = 1;
  const DriverContext& context = dialogue_.context();
  for (int attempt = 0; attempt <= context.retries; ++attempt) {
    dialogue_.exchange(action, [&] { dialogue_.send(command); });
    const double start = context.clock->now();
    for (double moving_at = start; context.clock->now() - moving_at < kLongestStandstillS;) {
      context.clock->sleep(kPollS);
      dialogue_.exchange(action, [&] { dialogue_.send(header(kKeepAlive)); });
      const std::uint32_t bits = status();
      if ((bits & kMotionError) != 0 || context.clock->now() - start > kLongestMotionS) break;
      if ((bits & kInMotion) != 0) {
        moving_at = context.clock->now();
      } else if (arrived()) {
        return;
      }
    }
    context.record(Traffic::kNote, fmt::format("{}: it stopped short", action));
  }
  throw InstrumentError(fmt::format("{}: {} failed {} times: it does not reach {:.2f}°, and may be stuck", context.name,
                                    action, context.retries + 1, target_deg_));
}

void KinesisRotator::home() {
  dialogue_.exchange("enabling", [&] { dialogue_.send(header(kEnable, 1, 1)); });
  if ((status() & kHomed) != 0) return;
  target_deg_ = 0;
  run_motion(header(kHome, 1), "homing", [&] { return (status() & kHomed) != 0; });
}

double KinesisRotator::move_to(double angle) {
  target_deg_ = angle * 180 / std::numbers::pi;
  const auto counts = static_cast<std::uint32_t>(std::lround(target_deg_ * stage_.counts_per_degree));
  std::string command = header(kMoveTo, 6, 0, static_cast<char>(0xD0)) + std::string{1, 0};
  for (int i = 0; i < 4; ++i) command += static_cast<char>(counts >> (8 * i));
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
