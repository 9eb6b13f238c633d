#pragma once

#include <map>

#include "analysis/pipeline/frame_source.hpp"
#include "analysis/pipeline/options.hpp"
#include "src/experiment/yaml_node.hpp"
#include "src/images/image_file.hpp"

// The `images` section: how to read a folder, and where the plate is in its pictures.
namespace twistbench {

enum class VoltageUnit { kVpp, kVrms };

struct ImageSpec {
  std::string pattern;
  std::optional<VoltageUnit> voltage_unit;
  std::map<std::string, std::string> states;  // H, V, ... to their spelling in names
  std::vector<std::string> pages;             // the state on each page of a stack; empty for one to leave out
  std::vector<double> waveplate_angles;
  std::vector<double> polarizer_angles;
  double retardance = kPi / 2;
  std::optional<MosaicAngles> mosaic;
  ImageOptions files;
  std::optional<double> dark_level;
  std::string dark_files;

  bool flip_s3 = false;
  bool flip_input_s3 = false;
  FrameOptions frames;
  GeometryOptions geometry;

  std::size_t listed_settings() const { return std::max(waveplate_angles.size(), polarizer_angles.size()); }
  // Whether a list of pages or of angles, or a mosaic, says what the frames are, so that their names need not.
  bool lists_analyser() const { return !pages.empty() || listed_settings() > 0 || mosaic; }
  // Whether the settings' centres lie so far apart that one picture can hold them all, each in a *pane* of its own.
  bool may_have_panes() const;
};

ImageSpec read_images(const YamlNode& node);

// All that reading a user's folder or table needs of an experiment.
struct ImportOptions {
  ImageSpec images;
  std::vector<InputState> inputs{{"H", {1, 0, 0}}};
  Waveform waveform = Waveform::kSine;
  std::optional<int> slices;
};

}  // namespace twistbench
