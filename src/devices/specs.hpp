#pragma once

#include "analysis/tomography/analyser.hpp"
#include "drivers/generator/scpi_generator.hpp"
#include "simulators/scene.hpp"

// What the experiment file says of each device. Angles are in radians and times in seconds.
namespace twistbench {

inline constexpr const char* kSimulatedAddress = "simulated";

struct DeviceSpec {
  bool given = false;
  std::string model;
  std::string address;
  double timeout_s = 2;
  int retries = 3;
  std::vector<std::string> command{};  // of a bridge or a capture program

  bool simulated() const { return address == kSimulatedAddress; }
};

struct GeneratorSpec : DeviceSpec {
  int channel = 1;
  std::optional<double> max_vpp;
  double amplifier_gain = 1;
  double min_frequency_hz = 50;
  std::optional<StatedLoad> load;
};

struct ShutterSpec : DeviceSpec {
  int open_position = 1;
};

struct MountSpec : DeviceSpec {
  double zero = 0;
  int direction = 1;
  char bus_address = '0';
  double fixed_angle = 0;
  double retardance = kPi / 2;                                     // the waveplate's
  std::vector<double> angles;                                      // the waveplate's, behind a fixed polarizer
  simulated::InputOptic optic = simulated::InputOptic::kHalfWave;  // the input's

  bool present() const { return given && model != "none"; }
  bool turns() const { return present() && model != "fixed"; }
  bool manual() const { return given && model == "manual"; }
  bool motorised() const { return turns() && !manual(); }
};

struct CameraSpec : DeviceSpec {
  std::optional<double> exposure_s;  // absent: automatic
  double max_exposure_s = 1;
  int average = 1;
  std::string pixel_format;
  std::optional<std::array<int, 2>> size;
  std::string file_type = "tif";
  std::optional<MosaicAngles> mosaic;
};

}  // namespace twistbench
