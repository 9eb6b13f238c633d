#pragma once

#include "src/experiment/cell_spec.hpp"

namespace twistbench {

// The `sweep` section.
struct SweepSpec {
  std::vector<Voltage> voltages;
  std::string voltage_key = "sweep.vpp";  // that gave them
  Waveform waveform = Waveform::kSine;
  double frequency_hz = 4000;
  std::optional<double> settle_s;  // absent: watch the camera
  std::optional<double> settle_timeout_s;
  double settle_tolerance = 0.002;
  bool and_back = false;
  int repeats = 1;
  std::string notes;
  std::optional<double> temperature_c;
};

SweepSpec read_sweep(const YamlNode& node);

// All that planning a sweep needs of an experiment, besides its bench.
struct SweepRequest {
  SweepSpec sweep;
  CellSpec cell;  // for how fast it settles
  bool writes_maps = true;
};

}  // namespace twistbench
