#pragma once

#include "analysis/pipeline/options.hpp"
#include "simulators/camera.hpp"
#include "simulators/faults.hpp"
#include "simulators/instrument.hpp"
#include "simulators/mount_setup.hpp"
#include "simulators/scene.hpp"
#include "simulators/signal_source.hpp"
#include "src/experiment/cell_spec.hpp"

namespace twistbench {

// The `simulation` section: where the simulated bench differs from what the rest of the file says.
struct SimulationSpec {
  std::uint64_t seed = 1;
  CellSpec cell;
  std::vector<std::string> departures;  // the keys of simulation.cell, with their values

  bool real_time = false;
  bool relaxes = true;
  std::optional<Stokes> input;  // what reaches the sample, whatever was asked for
  simulated::Sensor sensor;
  bool sensor_size_given = false;
  bool through_aravis = true;
  simulated::Processing camera_left_as;
  simulated::KinesisQuirks kinesis;
  simulated::Beam beam;
  double waveplate_zero_error = 0;
  std::optional<double> retardance;
  double polarizer_zero_error = 0;
  std::optional<simulated::Wire> generator_adapter;  // by which a Prologix adapter in front of it is reached
  std::string generator_model;                       // empty: the bench's
  simulated::Channel generator_left_as;
  simulated::GeneratorQuirks generator_quirks;
  simulated::Faults faults;
};

// The simulated plate lies where `images` says that it does, on a sensor that is large enough for it.
void follow_given_geometry(const GeometryOptions& given, SimulationSpec& simulation);

// `simulation.cell` must already hold the nominal cell.
void read_simulation(const YamlNode& node, SimulationSpec& simulation, NamedFiles& files);

}  // namespace twistbench
