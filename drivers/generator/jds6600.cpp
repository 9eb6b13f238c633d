#include "drivers/generator/jds6600.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "drivers/errors.hpp"

namespace twistbench {
namespace {

enum Register { kModel = 0, kOutputs = 20, kShape = 21, kFrequency = 23, kAmplitude = 25, kOffset = 27, kDuty = 29 };
enum ModeRegister { kAction = 32, kPage = 33, kSyncWritten = 54, kSyncRead = 55 };
constexpr long long kSecondWavePage = 16;
constexpr long long kZeroOffset = 1000;
constexpr double kPauseAfterWriteS = 0.015;

std::string joined(const std::vector<long long>& values) {
  std::string text;
  for (const long long value : values) text += (text.empty() ? "" : ",") + std::to_string(value);
  return text;
}

std::string write_command(int number, const std::vector<long long>& values) {
  return fmt::format(":w{:02}={}.\r\n", number, joined(values));
}

}  // namespace

std::optional<std::vector<long long>> parse_jds_reply(std::string_view line, int register_number) {
  if (!line.starts_with(fmt::format(":r{:02}=", register_number))) return std::nullopt;
  if (line.ends_with('.')) line.remove_suffix(1);
  std::vector<long long> values;
  for (const char* at = line.data() + 4; at != line.end();) {
    const auto [end, error] = std::from_chars(at + 1, line.end(), values.emplace_back());
    if (error != std::errc() || (end != line.end() && *end != ',')) return std::nullopt;
    at = end;
  }
  return values;
}

Jds6600::Jds6600(std::shared_ptr<Transport> transport, int channel, DriverContext context)
    : channel_(channel),
      dialogue_(std::move(transport),
                {.identity_request = ":r00=0.\r\n",
                 .is_identity = [](std::string_view line) { return parse_jds_reply(line, kModel).has_value(); }},
                std::move(context)) {
  if (channel != 1 && channel != 2) throw SetupError(fmt::format("a jds6600 has no channel {}", channel));
  dialogue_.set_pause_after_command(kPauseAfterWriteS);
}

std::string Jds6600::identify() {
  return fmt::format("JDS6600, {} MHz", parse_jds_reply(dialogue_.identity(), kModel)->front());
}

std::vector<Jds6600::Setting> Jds6600::signal_settings() const {
  const int shift = channel_ - 1;
  const bool sine = signal_.shape == WaveShape::kSine;
  std::vector<Setting> settings{{"offset", kOffset + shift, {kZeroOffset}},
                                {"waveform", kShape + shift, {sine ? 0 : 1}},
                                {"frequency", kFrequency + shift, {std::llround(signal_.frequency_hz * 100), 0}}};
  if (has_duty_) settings.push_back({"duty cycle", kDuty + shift, {500}});
  return settings;
}

Jds6600::Setting Jds6600::amplitude() const { return {"amplitude", kAmplitude + channel_ - 1, {millivolts_}}; }

std::vector<long long> Jds6600::read(int number) {
  const std::string reply = dialogue_.ask(fmt::format(":r{:02}=0.\r\n", number));
  const auto values = parse_jds_reply(reply, number);
  if (!values) throw TransientError(fmt::format("the reply '{}' is garbled", escape_bytes(reply)));
  return *values;
}

void Jds6600::read_back(const Setting& setting) {
  const std::vector<long long> values = read(setting.number);
  if (values == setting.values) return;
  throw TransientError(fmt::format("the {} reads back as {} instead of {}; it was clipped, refused or changed",
                                   setting.name, joined(values), joined(setting.values)));
}

// The acknowledgement proves nothing: only a read-back does.
void Jds6600::write(int number, const std::vector<long long>& values) {
  const std::string reply = dialogue_.ask(write_command(number, values));
  if (reply != ":ok" && reply != ":ok.")
    throw TransientError(fmt::format("the reply '{}' is garbled", escape_bytes(reply)));
  dialogue_.context().clock->sleep(kPauseAfterWriteS);
}

void Jds6600::set(const Setting& setting) {
  dialogue_.exchange(fmt::format("setting the {}", setting.name), [&] {
    write(setting.number, setting.values);
    read_back(setting);
  });
}

std::vector<long long> Jds6600::read_outputs() {
  std::vector<long long> values = read(kOutputs);
  // A garbled bit must not switch somebody's other channel on.
  if (values.size() != 2 || values != read(kOutputs)) throw TransientError("two readings of the outputs differ");
  return values;
}

void Jds6600::check_output() {
  const std::vector<long long> values = read(kOutputs);
  if (values.size() == 2 && values[channel_ - 1] == (on_ ? 1 : 0)) return;
  throw TransientError(fmt::format("the outputs read back as {}, and channel {} should be {}", joined(values), channel_,
                                   on_ ? "on" : "off"));
}

// Both outputs share one register, and the other is somebody else's to switch at any time.
void Jds6600::set_output(bool on) {
  on_ = on;
  dialogue_.exchange(on ? "switching the output on" : "switching the output off", [&] {
    std::vector<long long> outputs = read_outputs();
    outputs[channel_ - 1] = on ? 1 : 0;
    write(kOutputs, outputs);
    check_output();
  });
}

// Silence counts only if the generator then answers something else, and only the second time.
bool Jds6600::has_register(int number) {
  bool answered = false;
  for (int round = 0; round < 2 && !answered; ++round) {
    dialogue_.exchange("reading a register", [&] {
      try {
        answered = !read(number).empty();
      } catch (const TransientError&) {
        dialogue_.resynchronize();
      }
    });
  }
  return answered;
}

void Jds6600::require_off(const Mode& mode) {
  const std::vector<long long> values = read(mode.read_at);
  const auto is_off = [&](long long value) {
    return value == 0 || (mode.read_at == kPage && value == kSecondWavePage);
  };
  if (std::ranges::all_of(values, is_off)) return;
  throw TransientError(fmt::format(
      "the {} reads back as {} instead of off, and would change what the cell gets; switch it off on the panel",
      mode.name, joined(values)));
}

void Jds6600::switch_mode_off(const Mode& mode) {
  const bool is_readable = has_register(mode.read_at);
  // A model that lacks the register may not acknowledge, so the identity stands in for that.
  dialogue_.exchange(fmt::format("switching the {} off", mode.name), [&] {
    dialogue_.send(write_command(mode.written_at, std::vector<long long>(mode.values)));
    dialogue_.resynchronize();
    dialogue_.context().clock->sleep(kPauseAfterWriteS);
    if (is_readable) require_off(mode);
  });
  if (is_readable) {
    readable_modes_.push_back(mode);
  } else if (mode.is_documented) {
    dialogue_.context().warn(
        fmt::format("it does not say whether its {} is off, and it has no reset; check that on the panel", mode.name));
  }
}

bool Jds6600::inspect() {
  bool on = false;
  dialogue_.exchange("reading the outputs", [&] { on = read_outputs()[channel_ - 1] != 0; });
  return on;
}

void Jds6600::prepare(const Signal& signal) {
  signal_ = signal;
  switch_off();
  readable_modes_.clear();
  for (const Mode& mode : {Mode{"running sweep, pulse or burst", kAction, kAction, 4, false},
                           Mode{"sweep, pulse or burst mode", kPage, kPage, 1, true},
                           Mode{"channel sync", kSyncWritten, kSyncRead, 5, true}}) {
    switch_mode_off(mode);
  }
  // An uneven square wave has a DC part.
  has_duty_ = signal.shape == WaveShape::kSquare && has_register(kDuty + channel_ - 1);
  millivolts_ = 100;
  set(amplitude());
  for (const Setting& setting : signal_settings()) set(setting);
}

void Jds6600::drive(double vpp) {
  confirm();
  millivolts_ = std::llround(vpp * 1000);
  set(amplitude());
  if (!on_) set_output(true);
}

void Jds6600::switch_off() {
  try {
    set_output(false);
  } catch (const InstrumentError&) {
    // It may still listen. The other channel's state is unknown, and off is the one that harms nothing.
    dialogue_.exchange("switching both outputs off",
                       [&] {
                         dialogue_.resynchronize();
                         check_output();
                       },
                       {write_command(kOutputs, {0, 0})});
  }
}

GeneratorReading Jds6600::confirm() {
  std::vector<Setting> settings = signal_settings();
  settings.push_back(amplitude());
  dialogue_.exchange("checking the output", [&] { check_output(); });
  for (const Mode& mode : readable_modes_)
    dialogue_.exchange(fmt::format("checking the {}", mode.name), [&] { require_off(mode); });
  for (const Setting& setting : settings)
    dialogue_.exchange(fmt::format("checking the {}", setting.name), [&] { read_back(setting); });
  return {on_, static_cast<double>(millivolts_) / 1000, 0, std::round(signal_.frequency_hz * 100) / 100};
}

}  // namespace twistbench
