#include "drivers/rotator/elliptec.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>

#include "drivers/errors.hpp"

namespace twistbench {
namespace {

constexpr std::uint32_t kBusy = 9;
constexpr std::size_t kIdentityDigits = 30;
// A move that follows another sooner than this can go to 0 instead.
constexpr double kPauseBetweenMovesS = 0.1;
constexpr double kBusyPollS = 0.5;

std::string status_text(std::uint32_t status) {
  constexpr std::array kTexts{
      "ok",           "communication timeout", "mechanical timeout",   "bad command",   "value out of range",
      "isolated",     "out of isolation",      "initialisation error", "thermal error", "busy",
      "sensor error", "motor error",           "out of range",         "overcurrent"};
  return fmt::format("status {:02X} ({})", status, status < kTexts.size() ? kTexts[status] : "unknown");
}

Protocol elliptec_protocol(char address) {
  // A carriage return resets the receiver, which may hold half a request.
  return {.greeting = {"\r"},
          .identity_request = fmt::format("{}in", address),
          .is_identity = [address](std::string_view line) {
            const auto reply = ElliptecReply::parse(line);
            return reply && reply->address == address && reply->kind == "IN" && reply->data.size() == kIdentityDigits;
          }};
}

}  // namespace

std::optional<ElliptecReply> ElliptecReply::parse(std::string_view line) {
  const auto plain = [](char c) { return (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z'); };
  if (line.size() < 3 || !std::ranges::all_of(line, plain)) return std::nullopt;
  return ElliptecReply{line[0], std::string(line.substr(1, 2)), std::string(line.substr(3))};
}

std::optional<std::uint32_t> ElliptecReply::hex(std::size_t first, std::size_t digits) const {
  if (data.size() < first + digits) return std::nullopt;
  std::uint32_t value = 0;
  const char* last = data.data() + first + digits;
  const auto [end, error] = std::from_chars(data.data() + first, last, value, 16);
  return error == std::errc() && end == last ? std::optional(value) : std::nullopt;
}

ElliptecRotator::ElliptecRotator(std::shared_ptr<Transport> transport, char address, DriverContext context)
    : address_(address), dialogue_(std::move(transport), elliptec_protocol(address), std::move(context)) {}

std::string ElliptecRotator::identify() {
  const ElliptecReply reply = *ElliptecReply::parse(dialogue_.identity());
  pulses_per_turn_ = reply.hex(22, 8).value_or(0);
  if (reply.hex(18, 4) != 360 || pulses_per_turn_ < 3600) {
    throw InstrumentError(
        fmt::format("{}: the Elliptec device {} is no rotation mount", dialogue_.context().name, reply.data));
  }
  return fmt::format("Thorlabs ELL{}, serial {}, bus address {}", reply.hex(0, 2).value_or(0), reply.data.substr(2, 8),
                     address_);
}

// The next reply from this mount that is not a button report.
ElliptecReply ElliptecRotator::await(const Deadline& deadline) {
  for (;;) {
    const std::string line = dialogue_.receive(deadline);
    const auto reply = ElliptecReply::parse(line);
    if (!reply) throw TransientError(fmt::format("the reply '{}' is garbled", escape_bytes(line)));
    if (reply->address == address_ && reply->kind != "BS" && reply->kind != "BO") return *reply;
    if (deadline.passed()) throw TransientError("no reply came in time");
  }
}

// A mount that has said that it is busy may announce the end, or may have to be asked.
ElliptecReply ElliptecRotator::await_motion(const Deadline& deadline) {
  ElliptecReply reply = await(deadline);
  bool asked = false;
  while (reply.kind == "GS" && reply.hex(0, 2) == kBusy && !deadline.passed()) {
    try {
      reply = await(Deadline(std::min(kBusyPollS, deadline.remaining())));
    } catch (const TransientError&) {
      dialogue_.send(fmt::format("{}gs", address_));
      asked = true;
    }
  }
  if (asked) dialogue_.resynchronize();
  return reply;
}

void ElliptecRotator::run_motion(const std::string& command, double timeouts) {
  Clock& clock = *dialogue_.context().clock;
  if (last_motion_end_) clock.sleep_until(*last_motion_end_ + kPauseBetweenMovesS);
  dialogue_.send(address_ + command);
  const Deadline deadline(timeouts * dialogue_.context().timeout_s);
  const ElliptecReply reply = await_motion(deadline);
  last_motion_end_ = clock.now();
  if (reply.kind == "PO") return;
  const std::optional<std::uint32_t> status = reply.kind == "GS" ? reply.hex(0, 2) : std::nullopt;
  if (!status) throw TransientError(fmt::format("a move was answered with {}{}", reply.kind, reply.data));
  if (*status == 0) {
    // Some firmware ends a move this way, and some sends the position after it as well.
    dialogue_.resynchronize();
    return;
  }
  // A fault stays latched until it is read.
  dialogue_.send(fmt::format("{}gs", address_));
  await(Deadline(dialogue_.context().timeout_s));
  clock.sleep(0.5);
  throw TransientError("it reports " + status_text(*status));
}

void ElliptecRotator::home() {
  dialogue_.exchange("homing", [&] { run_motion("ho0", 3); });
  target_pulses_ = 0;
}

double ElliptecRotator::read_position_near_target() {
  dialogue_.send(fmt::format("{}gp", address_));
  const ElliptecReply reply = await(Deadline(dialogue_.context().timeout_s));
  const auto pulses = reply.kind == "PO" && reply.data.size() == 8 ? reply.hex(0, 8) : std::nullopt;
  if (!pulses) throw TransientError(fmt::format("{}{} is no position", reply.kind, reply.data));
  // The mount does not wrap its position.
  const double miss = std::remainder(static_cast<std::int32_t>(*pulses) - target_pulses_, pulses_per_turn_);
  if (std::abs(miss) * 360 / pulses_per_turn_ > kLandingToleranceDeg) {
    throw TransientError(fmt::format("it stands at {:.2f}° instead of {:.2f}°; it may be stuck",
                                     (target_pulses_ + miss) * 360 / pulses_per_turn_,
                                     target_pulses_ * 360 / pulses_per_turn_));
  }
  return target_pulses_ + miss;
}

double ElliptecRotator::move_to(double angle) {
  const double turns = angle / (2 * std::numbers::pi);
  const double whole_pulses = std::round(turns * pulses_per_turn_);
  target_pulses_ = whole_pulses - pulses_per_turn_ * std::floor(whole_pulses / pulses_per_turn_);
  double landed = 0;
  dialogue_.exchange("turning", [&] {
    run_motion(fmt::format("ma{:08X}", static_cast<std::uint32_t>(target_pulses_)), 2);
    landed = read_position_near_target();
  });
  return (whole_pulses + landed - target_pulses_) / pulses_per_turn_ * 2 * std::numbers::pi;
}

void ElliptecRotator::confirm() {
  dialogue_.exchange("checking its angle", [&] { read_position_near_target(); });
}

}  // namespace twistbench
