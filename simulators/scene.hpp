#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "analysis/optics/prediction.hpp"

namespace twistbench::simulated {

struct Sensor {
  int width = 256;
  int height = 256;
  int bits = 12;
  double dark_counts = 100;
  double read_noise_counts = 2;
  double electrons_per_count = 3;  // sets the shot noise
  int hot_pixels = 0;
  bool noise = true;
  std::optional<std::array<double, 4>> mosaic{};  // the angles of a polarizer on each pixel of a 2 x 2 cell
  double response_exponent = 1;                   // a curve that no control shows or changes
  std::optional<double> pixel_um{};               // on the plate
};

inline constexpr double kReferenceExposureS = 0.01;
inline constexpr double kDefaultPixelUm = 20;

// Lengths are in pixels, and positions are (column, row).
struct Beam {
  std::optional<std::array<double, 2>> plate_center{};  // absent: a little off the middle of the sensor
  std::array<double, 2> offset{3, -2};                  // of the beam from the plate's centre
  std::optional<double> waist{};                        // 1/e² radius; absent: 0.4 of the sensor's shorter side
  double peak_counts = 3000;                            // in the reference exposure
  double blur = 1;                                      // the standard deviation of a boundary's image
  double wedge_shift = 0;     // the radius of the circle on which each analyser optic moves the image as it turns
  double flicker = 0;         // the relative standard deviation of the power from frame to frame
  double drift_per_hour = 0;  // of the logarithm of the power
  double fringes = 0;         // the relative amplitude of fringes that are fixed to the camera
  int dust = 0;               // specks on the camera
  // The degree of polarization behind the sample, a waist to the left and to the right of the centre.
  std::array<double, 2> dop{1, 1};
};

// How an optic truly sits in its mount: the mount's angle is zero + direction × the optic's.
struct MountedOptic {
  bool present = true;
  double zero = 0;
  int direction = 1;
};

enum class InputOptic { kHalfWave, kQuarterWave, kPolarizer };

// Everything on the simulated table that does not change.
struct Scene {
  std::uint64_t seed = 1;
  Cell cell;
  double wavelength_nm = 632;
  bool relaxes = true;
  Sensor sensor;
  Beam beam;
  MountedOptic waveplate;
  double retardance = kPi / 2;
  MountedOptic polarizer;
  MountedOptic input_mount{.present = false};
  InputOptic input_optic = InputOptic::kHalfWave;
  double amplifier_gain = 1;

  std::array<double, 2> plate_center() const {
    return beam.plate_center.value_or(std::array{sensor.width / 2.0 + 1.8, sensor.height / 2.0 - 2.4});
  }
};

}  // namespace twistbench::simulated
