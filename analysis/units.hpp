#pragma once

#include <numbers>

namespace twistbench {

inline constexpr double kPi = std::numbers::pi;

constexpr double radians(double angle_deg) { return angle_deg / 180 * kPi; }
constexpr double degrees(double angle_rad) { return angle_rad / kPi * 180; }
constexpr double square(double x) { return x * x; }

struct Vrms {
  double volts = 0;
};

struct Vpp {
  double volts = 0;
};

enum class Waveform { kSine, kSquare };

constexpr double vpp_per_vrms(Waveform waveform) { return waveform == Waveform::kSine ? 2 * std::numbers::sqrt2 : 2; }

// One drive level, stated both ways.
struct Voltage {
  Vpp vpp;
  Vrms vrms;

  static constexpr Voltage of(Vpp level, Waveform waveform) { return {level, {level.volts / vpp_per_vrms(waveform)}}; }
  static constexpr Voltage of(Vrms level, Waveform waveform) { return {{level.volts * vpp_per_vrms(waveform)}, level}; }
};

}  // namespace twistbench
