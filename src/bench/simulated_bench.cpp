#include "src/bench/simulated_bench.hpp"

#include <fmt/core.h>

#include <cmath>

#include "drivers/stop.hpp"
#include "simulators/generators.hpp"
#include "src/text/key_error.hpp"
#include "src/text/text.hpp"

namespace twistbench {
using namespace simulated;

Scene make_scene(const BenchOptions& options) {
  const SimulationSpec& simulation = options.simulation;
  const BenchSpec& bench = options.spec;
  Scene scene;
  scene.seed = simulation.seed;
  scene.cell = static_cast<const Cell&>(simulation.cell);
  scene.wavelength_nm = options.wavelength_nm.value_or(scene.wavelength_nm);
  scene.relaxes = simulation.relaxes;
  scene.sensor = simulation.sensor;
  scene.sensor.mosaic = bench.camera.mosaic;
  scene.beam = simulation.beam;

  const auto mounted = [](const MountSpec& mount, double zero_error) {
    return MountedOptic{mount.present(), mount.zero + zero_error, mount.direction};
  };
  scene.waveplate = mounted(bench.waveplate, simulation.waveplate_zero_error);
  scene.retardance = simulation.retardance.value_or(bench.waveplate.retardance);
  scene.polarizer = mounted(bench.polarizer, simulation.polarizer_zero_error);
  scene.input_mount = mounted(bench.input, 0);
  scene.input_mount.present = bench.input.turns() && !simulation.input;
  scene.input_optic = bench.input.optic;
  scene.amplifier_gain = bench.generator.amplifier_gain;
  return scene;
}

std::string describe_simulated_sample(const SimulationSpec& simulation) {
  const Cell& cell = simulation.cell;
  const std::string text = fmt::format("The simulated sample is {:.6g} µm of {}", cell.thickness_um,
                                       cell.material.name.empty() ? "its own material" : cell.material.name);
  if (simulation.departures.empty()) return text + ".";
  return fmt::format("{}, because simulation.cell sets {}, whatever cell says.", text, join(simulation.departures));
}

SimulatedBench::SimulatedBench(const BenchSetup& setup, Clock& clock)
    : simulation_(setup.simulation),
      table_(make_scene(setup), {[&clock] { return clock.now(); },
                                 [&clock](double seconds) {
                                   // An instrument knows nothing of our signals.
                                   const Unstoppable its_own_time;
                                   clock.sleep(seconds);
                                 }}) {
  table_.set_source_state(setup.simulation.input.value_or(setup.inputs.front().vector));
  table_.set_mount_angle(Optic::kWaveplate, setup.spec.waveplate.fixed_angle);
  table_.set_mount_angle(Optic::kPolarizer, setup.spec.polarizer.fixed_angle);
  if (setup.spec.generator.simulated() && !setup.spec.generator.model.empty()) serve_generator(setup);
  serve_mounts(setup);
  if (const ShutterSpec& shutter = setup.spec.shutter; shutter.simulated()) {
    const auto on_change = [this](bool is_open) { table_.set_beam_blocked(!is_open); };
    Faults faults = faults_for(shutter);
    faults.dead_after_replies.reset();
    addresses_["shutter"] =
        serve(setup.models.kind_of<ShutterKind>(shutter).simulator({on_change, table_.time(), shutter.open_position}),
              Wire::kSerial, faults);
  }
}

FaultDice SimulatedBench::next_dice() { return {simulation_.seed, ++devices_, simulation_.faults.spacing}; }

Faults SimulatedBench::faults_for(const DeviceSpec& device) const {
  Faults faults = simulation_.faults;
  faults.late_by_s = faults.late_by_s.value_or(1.5 * device.timeout_s);
  return faults;
}

const std::string& SimulatedBench::serve(std::unique_ptr<Instrument> instrument, Wire wire, const Faults& faults) {
  return servers_.emplace_back(std::move(instrument), wire, faults, next_dice()).address();
}

void SimulatedBench::serve_generator(const BenchSetup& setup) {
  const GeneratorSpec& generator = setup.spec.generator;
  std::string model = simulation_.generator_model.empty() ? generator.model : simulation_.generator_model;
  if (const DeviceModel* listed = setup.models.find<GeneratorKind>(model))
    model = std::get<GeneratorKind>(listed->kind).simulator;
  const std::optional<GeneratorSimulator> simulator = find_generator(model);
  if (!simulator)
    refuse_key(
        "simulation.generator.model",
        fmt::format("there is no simulator of a {}; name a built-in model that speaks the same commands", model));
  for (const std::string& mode : simulation_.generator_left_as.modes) {
    if (!simulator->modes.contains(mode))
      refuse_key("simulation.generator.modes", fmt::format("a {} has no mode {}", model, mode));
  }
  auto instrument = simulator->make(
      {model, std::min(generator.channel, 2), simulation_.generator_left_as, simulation_.faults.clip_vpp,
       [this](const Drive& drive) { table_.set_drive(drive); }, simulation_.generator_quirks, table_.time().now});
  const std::optional<Wire> adapter = simulation_.generator_adapter;
  addresses_["generator"] = serve(adapter ? behind_prologix(std::move(instrument)) : std::move(instrument),
                                  adapter.value_or(simulator->wire), faults_for(generator)) +
                            (adapter ? fmt::format("?gpib={}", kSimulatedGpibAddress) : "");
}

void SimulatedBench::serve_mounts(const BenchSetup& setup) {
  struct Line {
    const MountSpec* first = nullptr;
    std::vector<std::string> roles;
    std::vector<MountSetup> mounts;
  };
  std::map<std::string, Line> lines;
  const BenchSpec& spec = setup.spec;
  for (const auto& [role, mount, optic] : {std::tuple{"input", &spec.input, Optic::kInput},
                                           {"waveplate", &spec.waveplate, Optic::kWaveplate},
                                           {"polarizer", &spec.polarizer, Optic::kPolarizer}}) {
    if (!mount->motorised() || !mount->simulated()) continue;
    Line& line = lines[setup.wire_of_role.at(role)];
    line.first = mount;
    line.roles.emplace_back(role);
    line.mounts.push_back({[this, which = optic](double angle) { table_.set_mount_angle(which, angle); }, table_.time(),
                           faults_for(*mount), next_dice(), mount->bus_address, simulation_.kinesis});
  }
  for (auto& [name, line] : lines) {
    auto instrument = setup.models.kind_of<MountKind>(*line.first).simulator(std::move(line.mounts));
    Faults faults = faults_for(*line.first);
    faults.dead_after_replies.reset();
    const std::string& address = serve(std::move(instrument), Wire::kSerial, faults);
    for (const std::string& role : line.roles) addresses_[role] = address;
  }
}

SimulatedSensor SimulatedBench::sensor() {
  return {[this] { return make_camera(); }, [this] { return serve_camera(); }, simulation_.camera_left_as,
          simulation_.through_aravis};
}

simulated::Camera SimulatedBench::make_camera() { return {table_, simulation_.faults, next_dice()}; }

const std::string& SimulatedBench::serve_camera() {
  return addresses_["camera"] = serve(make_frame_service(make_camera()), Wire::kTcp, {});
}

}  // namespace twistbench
