// What ScpiGenerator sends for each setting, and which replies agree with it.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "drivers/generator/scpi_generator.hpp"
#include "drivers/generator/scpi_reply.hpp"

namespace twistbench {
namespace {

constexpr double kZeroOffsetV = 5e-4;

std::function<bool(const std::string&)> number_near(double wanted, double tolerance) {
  return [=](const std::string& field) {
    const std::optional<double> value = scpi_number(field);
    return value && std::abs(*value - wanted) <= tolerance;
  };
}

}  // namespace

ScpiGenerator::Wanted ScpiGenerator::output(bool on) const {
  return {"output", &*dialect().output, dialect().words.at(on ? "on" : "off"), [on](const std::string& field) {
            return field == (on ? "ON" : "OFF") || scpi_number(field) == (on ? 1 : 0);
          }};
}

ScpiGenerator::Wanted ScpiGenerator::load() const {
  if (volts_per_stated_ == 2) return {"load", &dialect().load, "50", number_near(50, 0.5)};
  return {"load", &dialect().load, dialect().words.at("high_z"), [](const std::string& field) {
            return field == "INF" || field == "INFINITY" || field == "HZ" || scpi_number(field) > 1e36;
          }};
}

ScpiGenerator::Wanted ScpiGenerator::unit() const {
  return {"amplitude unit", &*dialect().unit, dialect().words.at("vpp"),
          [](const std::string& field) { return field == "VPP"; }};
}

ScpiGenerator::Wanted ScpiGenerator::shape() const {
  const bool sine = signal_.shape == WaveShape::kSine;
  return {"waveform", &dialect().shape, dialect().words.at(sine ? "sine" : "square"), [sine](const std::string& field) {
            return sine ? field == "SIN" || field == "SINE" || field == "SINUSOID"
                        : field == "SQU" || field == "SQUARE";
          }};
}

ScpiGenerator::Wanted ScpiGenerator::frequency() const {
  return {"frequency", &dialect().frequency, fmt::format("{:.10g}", signal_.frequency_hz),
          number_near(signal_.frequency_hz, 1e-5 * signal_.frequency_hz)};
}

ScpiGenerator::Wanted ScpiGenerator::amplitude(double vpp) const {
  const double stated = vpp / volts_per_stated_;
  const double last_digit = std::pow(10.0, std::floor(std::log10(stated)) + 1 - dialect().range.digits);
  return {"amplitude", &dialect().amplitude, fmt::format("{:.10g}", stated),
          number_near(stated, std::max(last_digit, 1e-3) * 1.001)};
}

ScpiGenerator::Wanted ScpiGenerator::offset() const {
  return {"offset", &dialect().offset, "0", number_near(0, kZeroOffsetV)};
}

ScpiGenerator::Wanted ScpiGenerator::duty() const {
  return {"duty cycle", &*dialect().duty, "50", number_near(50, 0.05)};
}

// These change how volts are stated, never the signal, so they are safe on a live output.
std::vector<ScpiGenerator::Wanted> ScpiGenerator::statement_of_volts() const {
  std::vector<Wanted> settings{load()};
  if (dialect().unit) settings.push_back(unit());
  std::erase_if(settings, [&](const Wanted& wanted) { return absent_.contains(wanted.setting); });
  return settings;
}

std::vector<ScpiGenerator::Wanted> ScpiGenerator::off_state() const {
  if (dialect().output) return {output(false)};
  std::vector<Wanted> settings = statement_of_volts();
  settings.insert(settings.begin(), offset());
  settings.push_back(amplitude(dialect().range.lowest_vpp));
  return settings;
}

}  // namespace twistbench
