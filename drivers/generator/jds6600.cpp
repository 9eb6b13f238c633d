#include "drivers/generator/jds6600.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "drivers/errors.hpp"

namespace twistbench {
namespace {

enum Register { kModel = 0, kOutputs = 20, kShape = 21, kFrequency = 23, kAmplitude = 25, kOffset = 27, kDuty = 29 };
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
  if (!line.starts_with(fmt::format(":r{:02}=", register_number)) || !line.ends_with('.')) return std::nullopt;
  std::vector<long long> values;
  for (const char* at = line.data() + 4; at != &line.back();) {
    const auto [end, error] = std::from_chars(at + 1, &line.back(), values.emplace_back());
    if (error != std::errc() || (end != &line.back() && *end != ',')) return std::nullopt;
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

Jds6600::Setting Jds6600::outputs(bool on) const {
  Setting setting{"output", kOutputs, {other_output_, other_output_}};
  setting.values[channel_ - 1] = on ? 1 : 0;
  return setting;
}

std::vector<long long> Jds6600::read(int number) {
  const std::string reply = dialogue_.ask(fmt::format(":r{:02}=0.\r\n", number));
  const auto values = parse_jds_reply(reply, number);
  if (!values) throw TransientError(fmt::format("the reply '{}' is garbled", escape_bytes(reply)));
  return *values;
}

void Jds6600::read_back(const Setting& setting) {
  const std::vector<long long> values = read(setting.number);
  // The other channel is somebody else's to switch.
  const bool agrees = setting.number == kOutputs
                          ? values.size() == 2 && values[channel_ - 1] == setting.values[channel_ - 1]
                          : values == setting.values;
  if (agrees) return;
  throw TransientError(fmt::format("the {} reads back as {} instead of {}; it was clipped, refused or changed",
                                   setting.name, joined(values), joined(setting.values)));
}

// The acknowledgement proves nothing: only the read-back does.
void Jds6600::set(const Setting& setting) {
  dialogue_.exchange(fmt::format("setting the {}", setting.name), [&] {
    const std::string reply = dialogue_.ask(write_command(setting.number, setting.values));
    if (reply != ":ok" && reply != ":ok.")
      throw TransientError(fmt::format("the reply '{}' is garbled", escape_bytes(reply)));
    dialogue_.context().clock->sleep(kPauseAfterWriteS);
    read_back(setting);
  });
}

std::vector<long long> Jds6600::read_outputs() {
  std::vector<long long> values;
  dialogue_.exchange("reading the outputs", [&] {
    values = read(kOutputs);
    // A garbled bit must not switch somebody's other channel on.
    if (values.size() != 2 || values != read(kOutputs)) throw TransientError("two readings of the outputs differ");
  });
  return values;
}

bool Jds6600::has_register(int number) {
  try {
    dialogue_.exchange("reading a register", [&] { read(number); });
    return true;
  } catch (const InstrumentError&) {
    return false;
  }
}

bool Jds6600::inspect() { return read_outputs()[channel_ - 1] != 0; }

void Jds6600::prepare(const Signal& signal) {
  signal_ = signal;
  learn_other_output();
  switch_off();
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
  if (on_) return;
  learn_other_output();
  set(outputs(true));
  on_ = true;
}

void Jds6600::switch_off() {
  on_ = false;
  const Setting off = outputs(false);
  // Sent blindly, its acknowledgement is drained with everything else that precedes an identity.
  dialogue_.exchange("switching the output off",
                     [&] {
                       dialogue_.resynchronize();
                       read_back(off);
                     },
                     {write_command(off.number, off.values)});
}

GeneratorReading Jds6600::confirm() {
  std::vector<Setting> settings = signal_settings();
  settings.insert(settings.end(), {amplitude(), outputs(on_)});
  for (const Setting& setting : settings)
    dialogue_.exchange(fmt::format("checking the {}", setting.name), [&] { read_back(setting); });
  return {on_, static_cast<double>(millivolts_) / 1000, 0, std::round(signal_.frequency_hz * 100) / 100};
}

}  // namespace twistbench
