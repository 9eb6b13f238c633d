#pragma once

#include <array>
#include <complex>
#include <optional>
#include <string_view>

// Jones and Stokes calculus. The phase is exp(i(ωt - kz)), and R = (1, i)/√2 has s3 = +1.
namespace twistbench {

// (s1, s2, s3), normalised by S0.
using Stokes = std::array<double, 3>;

double dot(const Stokes& a, const Stokes& b);
double length(const Stokes& vector);
Stokes unit(const Stokes& vector);

// The state named H, V, D, A, R or L.
std::optional<Stokes> named_state(std::string_view name);
inline constexpr std::array<std::string_view, 6> kStateNames{"H", "V", "D", "A", "R", "L"};

// (1 + ŝ·p̂)/2: agreement in direction alone.
double overlap(const Stokes& measured, const Stokes& predicted);
// (1 + s·p̂)/2: depolarization counts against it.
double fidelity(const Stokes& measured, const Stokes& predicted);

// A lossless element without its common phase: the matrix [[a, b], [-b*, a*]].
struct Jones {
  std::complex<double> a = 1;
  std::complex<double> b = 0;

  // The paper's R(angle).
  static Jones rotation(double angle);
  static Jones waveplate(double retardance, double fast_axis);

  // The same element turned about the beam.
  Jones turned(double angle) const;
  // The element's mirror image in the x-z plane.
  Jones mirrored() const { return {a, -b}; }
};

// The right factor acts first.
inline Jones operator*(const Jones& left, const Jones& right) {
  return {left.a * right.a - left.b * std::conj(right.b), left.a * right.b + left.b * std::conj(right.a)};
}

// The 3x3 block of the Mueller matrix of a lossless element, or of a mean of such elements.
struct StokesTransfer {
  std::array<Stokes, 3> rows{};

  static StokesTransfer of(const Jones& element);
  Stokes operator()(const Stokes& input) const;
  void add(const StokesTransfer& other, double weight);
};

}  // namespace twistbench
