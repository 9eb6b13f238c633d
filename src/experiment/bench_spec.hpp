#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "src/devices/specs.hpp"
#include "src/experiment/yaml_node.hpp"

// The `bench` section. Angles are in radians and times in seconds.
namespace twistbench {

MosaicAngles read_mosaic(const YamlNode& node);

struct DarkSpec {
  std::vector<std::string> close_shutter;
  std::vector<std::string> open_shutter;
  fs::path stored_file;
  double stored_exposure_s = 0;
};

// Where a calibration is looked for.
struct CalibrationSpec {
  fs::path file;  // bench.calibration, or else NAME.calibration.yaml beside NAME.yaml
  bool is_named = false;
  std::optional<YamlNode> in_place;  // bench.calibration may hold its keys instead
};

struct BenchSpec {
  GeneratorSpec generator;
  MountSpec input;
  MountSpec waveplate;
  MountSpec polarizer;
  CameraSpec camera;
  ShutterSpec shutter;
  DarkSpec dark;
  CalibrationSpec calibration;
};

// Paths are taken relative to `folder`. Keys that are present replace what `bench` holds.
void read_bench(const YamlNode& node, const fs::path& folder, BenchSpec& bench);

}  // namespace twistbench
