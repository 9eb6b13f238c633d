#pragma once

#include <map>

#include "analysis/tomography/slice_regions.hpp"
#include "src/experiment/bench_spec.hpp"

// The `images` section: how to read a folder, and where the plate is in its pictures.
namespace twistbench {

enum class VoltageUnit { kVpp, kVrms };
enum class ColourChannel { kRed, kGreen, kBlue };

struct Disc {
  PixelVector center;
  double radius = 0;
};

struct ImageSpec {
  std::string pattern;
  std::optional<VoltageUnit> voltage_unit;
  std::map<std::string, std::string> states;  // H, V, ... to their spelling in names
  std::vector<std::string> pages;             // the state on each page of a stack
  std::vector<double> waveplate_angles;
  std::vector<double> polarizer_angles;
  double retardance = kPi / 2;
  std::optional<MosaicAngles> mosaic;
  std::optional<ColourChannel> channel;
  std::optional<double> dark_level;
  std::string dark_files;

  std::optional<PixelVector> center;
  std::optional<std::array<double, 2>> radii;
  std::optional<double> margin;
  bool find_shifts = true;
  Mirror mirror = Mirror::kNone;
  bool flip_s3 = false;
  std::optional<double> saturation;
  std::optional<Disc> reference;

  std::size_t listed_settings() const { return std::max(waveplate_angles.size(), polarizer_angles.size()); }
};

ImageSpec read_images(const YamlNode& node);

}  // namespace twistbench
