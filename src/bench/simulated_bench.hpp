#pragma once

#include <list>

#include "drivers/clock.hpp"
#include "simulators/camera.hpp"
#include "simulators/server.hpp"
#include "src/bench/bench_setup.hpp"

namespace twistbench {

// What is truly on the simulated table: the experiment, but for the differences in its `simulation` section.
simulated::Scene make_scene(const BenchOptions& options);

// A sentence on the simulated cell, and on how it departs from the nominal one.
std::string describe_simulated_sample(const SimulationSpec& simulation);

// One optical table, and a server for each device that is simulated.
class SimulatedBench {
 public:
  SimulatedBench(const BenchSetup& setup, Clock& clock);

  simulated::OpticalTable& table() { return table_; }
  // By role.
  const std::map<std::string, std::string>& addresses() const { return addresses_; }

  // For a link that forwards to the simulator.
  void reroute(const std::string& role, std::string address) { addresses_.at(role) = std::move(address); }
  SimulatedSensor sensor();
  // Starts serving frames to capture programs, as the role `camera`.
  const std::string& serve_camera();

 private:
  simulated::FaultDice next_dice();
  const std::string& serve(std::unique_ptr<simulated::Instrument> instrument, simulated::Wire wire,
                           const simulated::Faults& faults);
  simulated::Faults faults_for(const DeviceSpec& device) const;
  simulated::Camera make_camera();
  void serve_generator(const BenchSetup& setup);
  void serve_mounts(const BenchSetup& setup);

  SimulationSpec simulation_;
  simulated::OpticalTable table_;
  std::list<simulated::Server> servers_;
  std::map<std::string, std::string> addresses_;
  std::uint64_t devices_ = 0;
};

}  // namespace twistbench
