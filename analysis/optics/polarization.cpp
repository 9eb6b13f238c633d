#include "analysis/optics/polarization.hpp"

#include <cmath>

namespace twistbench {

double dot(const Stokes& a, const Stokes& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

double length(const Stokes& vector) { return std::sqrt(dot(vector, vector)); }

Stokes unit(const Stokes& vector) {
  const double size = length(vector);
  return {vector[0] / size, vector[1] / size, vector[2] / size};
}

std::optional<Stokes> named_state(std::string_view name) {
  for (std::size_t i = 0; i < kStateNames.size(); ++i) {
    if (name != kStateNames[i]) continue;
    Stokes state{};
    state[i / 2] = i % 2 == 0 ? 1 : -1;
    return state;
  }
  return std::nullopt;
}

double overlap(const Stokes& measured, const Stokes& predicted) { return fidelity(unit(measured), predicted); }

double fidelity(const Stokes& measured, const Stokes& predicted) { return (1 + dot(measured, unit(predicted))) / 2; }

Jones Jones::rotation(double angle) { return {std::cos(angle), std::sin(angle)}; }

Jones Jones::waveplate(double retardance, double fast_axis) {
  return Jones{std::polar(1.0, retardance / 2), 0}.turned(fast_axis);
}

Jones Jones::turned(double angle) const {
  const Jones into_element = rotation(angle);
  return into_element.mirrored() * *this * into_element;
}

StokesTransfer StokesTransfer::of(const Jones& element) {
  const std::complex<double> a = element.a;
  const std::complex<double> b = element.b;
  const std::complex<double> cross = 2.0 * std::conj(a) * b;
  const std::complex<double> product = 2.0 * a * b;
  const std::complex<double> difference = a * a - b * b;
  const std::complex<double> sum = a * a + b * b;
  return {{Stokes{std::norm(a) - std::norm(b), cross.real(), -cross.imag()},
           Stokes{-product.real(), difference.real(), sum.imag()},
           Stokes{product.imag(), -difference.imag(), sum.real()}}};
}

Stokes StokesTransfer::operator()(const Stokes& input) const {
  return {dot(rows[0], input), dot(rows[1], input), dot(rows[2], input)};
}

void StokesTransfer::add(const StokesTransfer& other, double weight) {
  for (int row = 0; row < 3; ++row) {
    for (int column = 0; column < 3; ++column) rows[row][column] += weight * other.rows[row][column];
  }
}

}  // namespace twistbench
