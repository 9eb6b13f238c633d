#include "src/bench/simulated_bench.hpp"

#include <fmt/core.h>

#include <cmath>

#include "drivers/stop.hpp"
#include "simulators/elliptec_bus.hpp"
#include "simulators/generators.hpp"
#include "simulators/kinesis_mount.hpp"
#include "src/experiment/materials.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

using namespace simulated;

// A file that only lists instruments gets the paper's cell.
Cell true_cell(const CellSpec& spec) {
  return {spec.material ? *spec.material : load_material(find_material_file("6CHBT", {})),
          spec.thickness_um.value_or(35), spec.pretilt, spec.voltage_gain, spec.plate};
}

// The simulated plate lies where `images` says that it does, on a sensor that is large enough for it.
void follow_given_geometry(const Experiment& experiment, Scene& scene) {
  const ImageSpec& images = experiment.images;
  if (!images.center || scene.beam.plate_center) return;
  scene.beam.plate_center = {images.center->x, images.center->y};
  const double reach = images.radii ? (*images.radii)[1] + 8 : 110;
  if (experiment.simulation.sensor_size_given) return;
  scene.sensor.width = static_cast<int>(std::clamp<double>(images.center->x + reach, scene.sensor.width, 4096));
  scene.sensor.height = static_cast<int>(std::clamp<double>(images.center->y + reach, scene.sensor.height, 4096));
  if (!scene.beam.waist) scene.beam.waist = 0.9 * reach;
}

}  // namespace

Scene make_scene(const Experiment& experiment, const BenchSpec& bench) {
  const SimulationSpec& simulation = experiment.simulation;
  Scene scene;
  scene.seed = simulation.seed;
  scene.cell = true_cell(simulation.cell);
  scene.wavelength_nm = experiment.wavelength_nm.value_or(scene.wavelength_nm);
  scene.relaxes = simulation.relaxes;
  scene.sensor = simulation.sensor;
  scene.sensor.mosaic = bench.camera.mosaic;
  scene.beam = simulation.beam;
  follow_given_geometry(experiment, scene);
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

std::string describe_simulated_sample(const Experiment& experiment) {
  const Cell cell = true_cell(experiment.simulation.cell);
  const std::string text = fmt::format("The simulated sample is {:.6g} µm of {}", cell.thickness_um,
                                       cell.material.name.empty() ? "its own material" : cell.material.name);
  const YamlNode* simulation = experiment.tree.find("simulation");
  const YamlNode* departures = simulation != nullptr ? simulation->find("cell") : nullptr;
  if (departures == nullptr || departures->children.empty()) return text + ".";
  std::vector<std::string> keys;
  keys.reserve(departures->children.size());
  for (const YamlNode& key : departures->children) keys.push_back(key.key + (key.is_scalar() ? ": " + key.text : ""));
  return fmt::format("{}, because simulation.cell sets {}, whatever cell says.", text, join(keys));
}

SimulatedBench::SimulatedBench(const Experiment& experiment, const BenchSetup& setup, Clock& clock)
    : experiment_(experiment),
      table_(make_scene(experiment, setup.spec), {[&clock] { return clock.now(); },
                                                  [&clock](double seconds) {
                                                    // An instrument knows nothing of our signals.
                                                    const Unstoppable its_own_time;
                                                    clock.sleep(seconds);
                                                  }}) {
  table_.set_source_state(experiment.simulation.input.value_or(experiment.inputs.front().vector));
  table_.set_mount_angle(Optic::kWaveplate, setup.spec.waveplate.fixed_angle);
  table_.set_mount_angle(Optic::kPolarizer, setup.spec.polarizer.fixed_angle);
  if (setup.spec.generator.simulated() && !setup.spec.generator.model.empty()) serve_generator(setup.spec.generator);
  serve_mounts(setup);
}

FaultDice SimulatedBench::next_dice() {
  return {experiment_.simulation.seed, ++devices_, experiment_.simulation.faults.spacing};
}

Faults SimulatedBench::faults_for(const DeviceSpec& device) const {
  Faults faults = experiment_.simulation.faults;
  faults.late_by_s = faults.late_by_s.value_or(1.5 * device.timeout_s);
  return faults;
}

const std::string& SimulatedBench::serve(std::unique_ptr<Instrument> instrument, Wire wire, const Faults& faults) {
  return servers_.emplace_back(std::move(instrument), wire, faults, next_dice()).address();
}

void SimulatedBench::serve_generator(const GeneratorSpec& generator) {
  const SimulationSpec& simulation = experiment_.simulation;
  std::string model = simulation.generator_model.empty() ? generator.model : simulation.generator_model;
  if (model == "auto") model = "keysight-33500";
  auto instrument = make_generator({model, std::min(generator.channel, 2), simulation.generator_left_as,
                                    simulation.faults.clip_vpp, [this](const Drive& drive) { table_.set_drive(drive); },
                                    simulation.generator_quirks, table_.time().now});
  if (!instrument) {
    experiment_.refuse(
        "simulation.generator.model",
        fmt::format("there is no simulator of a {}; name a built-in model that speaks the same commands", model));
  }
  for (const std::string& mode : simulation.generator_left_as.modes) {
    if (!modes_of(model).contains(mode))
      experiment_.refuse("simulation.generator.modes", fmt::format("a {} has no mode {}", model, mode));
  }
  const bool is_usbtmc = model.starts_with("tektronix");
  const bool is_serial = is_usbtmc || model == "keysight-33120a" || model == "jds6600";
  std::string& address = addresses_["generator"] =
      serve(std::move(instrument), is_serial ? Wire::kPseudoTerminal : Wire::kTcp, faults_for(generator));
  if (is_usbtmc) address.replace(0, address.find(':'), "usbtmc");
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
                           faults_for(*mount), next_dice(), mount->bus_address,
                           mount->model == "thorlabs-kdc101" ? experiment_.simulation.kinesis : KinesisQuirks{}});
  }
  for (auto& [name, line] : lines) {
    const std::string& model = line.first->model;
    auto instrument = model == "elliptec-ell14" ? make_elliptec_bus(std::move(line.mounts))
                                                : make_kinesis_mount(model == "thorlabs-k10cr1" ? KinesisModel::kK10cr1
                                                                                                : KinesisModel::kKdc101,
                                                                     line.mounts.front());
    Faults faults = faults_for(*line.first);
    faults.dead_after_replies.reset();
    const std::string& address = serve(std::move(instrument), Wire::kPseudoTerminal, faults);
    for (const std::string& role : line.roles) addresses_[role] = address;
  }
}

const Processing& SimulatedBench::camera_left_as() const { return experiment_.simulation.camera_left_as; }

simulated::Camera SimulatedBench::make_camera() { return {table_, experiment_.simulation.faults, next_dice()}; }

const std::string& SimulatedBench::serve_camera() {
  return addresses_["camera"] = serve(make_frame_service(make_camera()), Wire::kTcp, {});
}

}  // namespace twistbench
