#include "analysis/nematic/semi_analytical.hpp"

#include <cmath>

#include "analysis/nematic/threshold.hpp"

namespace twistbench {

double approximate_max_tilt(const Material& material, double twist, Vrms voltage, const SeriesCoefficients& b) {
  const double v = voltage.volts;
  const double excess = v - threshold(material, twist).volts;
  return excess > 0 ? std::atan(v * (b[0] + v * (b[1] + v * (b[2] + v * b[3]))) * std::sqrt(excess)) : 0;
}

std::optional<double> approximate_beta(const Material& material, double twist, Vrms voltage,
                                       const SeriesCoefficients& s) {
  if (voltage.volts < threshold(material, twist).volts) return std::nullopt;
  return threshold_beta(material, twist) * (1 - 2 / kPi * approximate_max_tilt(material, twist, voltage, s));
}

double high_voltage_max_tilt(double twist, double untwisted_max_tilt) {
  return std::atan(std::tan(untwisted_max_tilt) / std::cos(twist / 2));
}

}  // namespace twistbench
