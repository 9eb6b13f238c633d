#include "drivers/generator/fy6900.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/generator/scpi_reply.hpp"

namespace twistbench {
namespace {

// Channel 2 can follow channel 1 in waveform, frequency, amplitude, offset and duty cycle.
constexpr int kTies = 5;

// An empty line counts, since that is how it says that a command is done.
std::optional<std::string> cut_any_line(std::string& received) {
  const std::size_t end = received.find('\n');
  if (end == std::string::npos) return std::nullopt;
  std::string line = received.substr(0, end);
  received.erase(0, end + 1);
  std::erase(line, '\r');
  return line;
}

}  // namespace

Fy6900::Fy6900(std::shared_ptr<Transport> transport, int channel, DriverContext context)
    : channel_(channel == 1 ? 'M' : 'F'),
      dialogue_(std::move(transport),
                {cut_any_line, {}, "UMO\n", [](std::string_view line) { return line.starts_with("FY"); }},
                std::move(context)) {}

Fy6900::Setting Fy6900::frequency() const {
  const double hz = signal_.frequency_hz;
  return {"frequency", 'F', wants_microhertz_ ? fmt::format("{:014.0f}", hz * 1e6) : fmt::format("{:015.6f}", hz), hz};
}

Fy6900::Setting Fy6900::amplitude() const { return {"amplitude", 'A', fmt::format("{:.2f}", vpp_), vpp_ * 1e4}; }
Fy6900::Setting Fy6900::output() const { return {"output", 'N', on_ ? "1" : "0", on_ ? 1.0 : 0.0}; }

std::vector<Fy6900::Setting> Fy6900::signal_settings() const {
  const bool is_square = signal_.shape == WaveShape::kSquare;
  std::vector<Setting> settings{
      {"waveform", 'W', is_square ? "01" : "00", is_square ? 1.0 : 0.0}, {"offset", 'O', "0.00", 0}, amplitude()};
  if (is_square) settings.push_back({"duty cycle", 'D', "50.0", 50000});
  return settings;
}

// Only the read-back shows whether a command was taken.
void Fy6900::write(const std::string& command) {
  try {
    dialogue_.ask(command + "\n");
  } catch (const TransientError&) {
    dialogue_.resynchronize();
  }
}

// An empty line is a stray one, or a late word that a command is done. But it is also how a query is refused, so the
// value gets only `patience_s` after it.
std::string Fy6900::ask_for_value(const std::string& query, double patience_s) {
  std::string reply = dialogue_.ask(query + "\n");
  for (const Deadline deadline(patience_s); reply.empty() && !deadline.passed();) reply = dialogue_.receive(deadline);
  return reply;
}

std::optional<double> Fy6900::try_read(const std::string& query) {
  constexpr double kAfterEmptyLineS = 0.25;
  try {
    return scpi_number(ask_for_value(query, std::min(kAfterEmptyLineS, dialogue_.context().timeout_s)));
  } catch (const TransientError&) {
    dialogue_.resynchronize();
    return std::nullopt;
  }
}

std::string Fy6900::read(const std::string& query) { return ask_for_value(query, dialogue_.context().timeout_s); }

void Fy6900::read_back(const Setting& setting) {
  const std::string reply = read(fmt::format("R{}{}", channel_, setting.letter));
  std::optional<double> value = scpi_number(reply);
  if (value && setting.letter == 'N') value = *value != 0 ? 1 : 0;
  // Some firmware misreports the fraction of a hertz. Under 1 Hz, the whole part could not tell it from DC.
  const bool has_whole_hertz = setting.letter == 'F' && setting.read >= 1 &&
                               scpi_number(reply.substr(0, reply.find('.'))) == std::floor(setting.read);
  if (has_whole_hertz || (value && std::abs(*value - setting.read) <= 1e-3 + 1e-5 * setting.read)) return;
  throw TransientError(fmt::format("the {} reads back as '{}' instead of {:.10g}; it was clipped, refused or changed",
                                   setting.name, escape_bytes(reply), setting.read));
}

void Fy6900::set(const Setting& setting) {
  dialogue_.exchange(fmt::format("setting the {}", setting.name), [&] {
    write(fmt::format("W{}{}{}", channel_, setting.letter, setting.written));
    read_back(setting);
  });
}

bool Fy6900::inspect() {
  std::optional<double> state;
  dialogue_.exchange("reading the output", [&] {
    state = scpi_number(read(fmt::format("R{}N", channel_)));
    if (!state) throw TransientError("the reply is no number");
  });
  return state != 0;
}

void Fy6900::require_untied(int tie) {
  const std::string reply = read(fmt::format("RSA{}", tie));
  if (scpi_number(reply) != 0)
    throw TransientError(fmt::format("the channel sync reads back as '{}' instead of off; switch it off on the panel",
                                     escape_bytes(reply)));
}

void Fy6900::end_modes() {
  readable_ties_.clear();
  dialogue_.exchange("stopping any sweep", [&] { write("SBE0"); });
  for (int tie = 0; tie < kTies; ++tie) {
    dialogue_.exchange("switching the channel sync off", [&] {
      write(fmt::format("USD{}", tie));
      if (!try_read(fmt::format("RSA{}", tie)) && !try_read(fmt::format("RSA{}", tie))) return;
      require_untied(tie);
      readable_ties_.push_back(tie);
    });
  }
  dialogue_.context().warn(
      "an FY6900 cannot report a modulation or a sweep, so check that its panel shows the plain waveform page");
}

void Fy6900::prepare(const Signal& signal) {
  signal_ = signal;
  switch_off();
  end_modes();
  vpp_ = 0.1;
  for (const Setting& setting : signal_settings()) set(setting);
  // Older firmware takes the frequency in µHz. The output is off, so both can be tried.
  try {
    set(frequency());
  } catch (const InstrumentError&) {
    wants_microhertz_ = !wants_microhertz_;
    set(frequency());
  }
}

void Fy6900::drive(double vpp) {
  confirm();
  vpp_ = std::floor(vpp * 100 + 1e-6) / 100;
  set(amplitude());
  if (std::exchange(on_, true)) return;
  set(output());
}

void Fy6900::switch_off() {
  on_ = false;
  try {
    set(output());
  } catch (const InstrumentError&) {
    // It may still hear what it no longer answers.
    dialogue_.send_blindly(fmt::format("W{}N0\n", channel_));
    throw;
  }
}

GeneratorReading Fy6900::confirm() {
  std::vector<Setting> settings = signal_settings();
  settings.insert(settings.end(), {frequency(), output()});
  for (const Setting& setting : settings)
    dialogue_.exchange(fmt::format("checking the {}", setting.name), [&] { read_back(setting); });
  for (const int tie : readable_ties_) dialogue_.exchange("checking the channel sync", [&] { require_untied(tie); });
  return {on_, vpp_, 0, signal_.frequency_hz};
}

}  // namespace twistbench
