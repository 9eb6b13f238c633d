#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "drivers/generator/scpi_generator.hpp"
#include "simulators/scene.hpp"
#include "src/experiment/yaml_node.hpp"

// The `bench` section. Angles are in radians and times in seconds.
namespace twistbench {

inline constexpr const char* kSimulatedAddress = "simulated";

// Polarizer angles of a 2 x 2 cell, row by row.
using MosaicAngles = std::array<double, 4>;
MosaicAngles read_mosaic(const YamlNode& node);

struct DeviceSpec {
  bool given = false;
  std::string model;
  std::string address;
  double timeout_s = 2;
  int retries = 3;

  bool simulated() const { return address == kSimulatedAddress; }
};

struct GeneratorSpec : DeviceSpec {
  int channel = 1;
  std::optional<double> max_vpp;
  double amplifier_gain = 1;
  double min_frequency_hz = 50;
  std::optional<StatedLoad> load;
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
  std::vector<std::string> command;
  std::string file_type = "tif";
  std::optional<MosaicAngles> mosaic;
};

struct DarkSpec {
  std::vector<std::string> close_shutter;
  std::vector<std::string> open_shutter;
  fs::path stored_file;
  double stored_exposure_s = 0;
};

struct BenchSpec {
  GeneratorSpec generator;
  MountSpec input;
  MountSpec waveplate;
  MountSpec polarizer;
  CameraSpec camera;
  DarkSpec dark;
  fs::path calibration;                          // empty: the file beside the experiment's
  std::optional<YamlNode> calibration_in_place;  // in place of a file's name, its content
};

// Paths are taken relative to `folder`.
BenchSpec read_bench(const YamlNode& node, const fs::path& folder);

}  // namespace twistbench
