#include "src/bench/bench_setup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "drivers/camera/command_camera.hpp"
#include "drivers/generator/jds6600.hpp"
#include "src/experiment/dialects.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// A device that the file leaves out is simulated if the camera is, since nothing real could be measured anyway.
void complete_device(const Experiment& experiment, const std::string& role, DeviceSpec& device, const char* usual_model,
                     bool simulate, bool simulate_if_absent) {
  const std::string key = "bench." + role;
  if (!device.given && !simulate && !simulate_if_absent) {
    experiment.refuse(key, "missing; describe the device, or use --simulate");
  }
  if (simulate || !device.given) device.address = kSimulatedAddress;
  device.given = true;
  if (device.model.empty() && device.simulated()) device.model = usual_model;
  if (device.model.empty())
    experiment.refuse(key + ".model", fmt::format("missing; expected a model such as {}", usual_model));
  const bool wireless =
      device.model == "manual" || device.model == "fixed" || device.model == "none" || device.model == "command";
  if (device.address.empty() && !wireless)
    experiment.refuse(key + ".address", "missing; expected its address, or simulated");
}

void check_generator(const Experiment& experiment, BenchSetup& setup) {
  const GeneratorSpec& generator = setup.spec.generator;
  std::vector<std::string> models{"auto", "jds6600"};
  for (const ScpiDialect& dialect : setup.dialects) models.push_back(dialect.name);
  if (std::ranges::count(models, generator.model) == 0) {
    experiment.refuse("bench.generator.model",
                      fmt::format("expected one of: {}, found '{}'", join(models), generator.model));
  }
  const auto dialect = std::ranges::find(setup.dialects, generator.model, &ScpiDialect::name);
  if (generator.channel > (dialect != setup.dialects.end() ? std::ssize(dialect->channels) : 2)) {
    experiment.refuse("bench.generator.channel",
                      fmt::format("a {} has no channel {}", generator.model, generator.channel));
  }
  if (!generator.max_vpp && !generator.simulated()) {
    experiment.refuse("bench.generator.max_vpp",
                      "missing; a real generator needs the highest peak-to-peak voltage that the cell may see");
  }
}

void check_wires(const Experiment& experiment, const BenchSetup& setup) {
  const BenchSpec& spec = setup.spec;
  const std::array<std::pair<std::string, const MountSpec*>, 3> mounts{
      {{"input", &spec.input}, {"waveplate", &spec.waveplate}, {"polarizer", &spec.polarizer}}};
  for (std::size_t i = 0; i < mounts.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const MountSpec& mount = *mounts[i].second;
      const MountSpec& other = *mounts[j].second;
      if (!mount.motorised() || !other.motorised() ||
          setup.wire_of_role.at(mounts[i].first) != setup.wire_of_role.at(mounts[j].first))
        continue;
      if (mount.model == "elliptec-ell14" && other.model == mount.model && mount.bus_address != other.bus_address)
        continue;
      experiment.refuse("bench." + mounts[i].first + ".address",
                        fmt::format("the {} has it too; only ELL14 mounts share a line, each with its own bus_address",
                                    mounts[j].first));
    }
  }
}

void check_camera(const Experiment& experiment, const BenchSpec& spec) {
  const CameraSpec& camera = spec.camera;
  if (camera.model == "command" && !camera.simulated()) CommandCamera::require_valid(camera.command);
  if (camera.model != "command" && !camera.command.empty())
    experiment.refuse("bench.camera.command", "this needs model: command");
  if (camera.model != "genicam" && !camera.pixel_format.empty())
    experiment.refuse("bench.camera.pixel_format", "this needs model: genicam");
  if (camera.model != "v4l2" && camera.size) experiment.refuse("bench.camera.size_px", "this needs model: v4l2");
  if (camera.mosaic && spec.polarizer.present())
    experiment.refuse("bench.polarizer", "a mosaic camera is its own polarizer; leave this out");
  if (!spec.dark.stored_file.empty() && camera.exposure_s != spec.dark.stored_exposure_s) {
    experiment.refuse("bench.dark.exposure_ms", "a stored dark needs bench.camera.exposure_ms set to the same value");
  }
}

void load_calibration_if_any(const Experiment& experiment, BenchSetup& setup) {
  const bool simulated = setup.spec.camera.simulated();
  setup.calibration = find_calibration(experiment, simulated);
  if (!setup.calibration) return;
  const Calibration& calibration = *setup.calibration;
  const fs::path file = calibration.source;
  if (calibration.simulated != simulated) {
    throw InputError(fmt::format("{}: it was made on a {} bench; run calibrate again", file.string(),
                                 calibration.simulated ? "simulated" : "real"));
  }
  if (!calibration.mounting.empty() && calibration.mounting != describe_mounting(setup.spec)) {
    throw InputError(
        fmt::format("{}: it was made with {}, and would override the experiment's {}; run calibrate again, or remove "
                    "that calibration",
                    file.string(), calibration.mounting, describe_mounting(setup.spec)));
  }
  if (calibration.wavelength_nm && experiment.wavelength_nm &&
      std::abs(*calibration.wavelength_nm - *experiment.wavelength_nm) > 1) {
    throw InputError(
        fmt::format("{}: it was made at {} nm, where the waveplate's retardance is different; run calibrate again, or "
                    "remove that calibration",
                    file.string(), *calibration.wavelength_nm));
  }
}

}  // namespace

SupplyLimits BenchSetup::limits() const {
  const GeneratorSpec& generator = spec.generator;
  return {generator.max_vpp.value_or(kMaxVrms), generator.amplifier_gain, generator.min_frequency_hz};
}

std::optional<AmplitudeRange> BenchSetup::generator_range() const {
  if (spec.generator.model == "jds6600") return Jds6600::kRange;
  const auto dialect = std::ranges::find(dialects, spec.generator.model, &ScpiDialect::name);
  return dialect == dialects.end() ? std::nullopt : std::optional(dialect->range);
}

MountSpec BenchSetup::waveplate() const {
  MountSpec mount = spec.waveplate;
  if (calibration) {
    mount.zero = calibration->waveplate_zero;
    mount.retardance = calibration->retardance;
  }
  if (!mount.present()) mount.retardance = 0;
  return mount;
}

MountSpec BenchSetup::polarizer() const {
  MountSpec mount = spec.polarizer;
  if (calibration) mount.zero = calibration->polarizer_zero.value_or(mount.zero);
  return mount;
}

BenchSetup resolve_bench(const Experiment& experiment, const BenchNeeds& needs) {
  BenchSetup setup;
  BenchSpec& spec = setup.spec = experiment.bench;
  setup.dialects = load_dialects(experiment.file.parent_path());
  complete_device(experiment, "camera", spec.camera, "genicam", needs.simulate, false);
  const bool imaginary = spec.camera.simulated();
  setup.all_simulated = setup.any_simulated = imaginary;
  const auto tally = [&](const DeviceSpec& device) {
    setup.all_simulated = setup.all_simulated && device.simulated();
    setup.any_simulated = setup.any_simulated || device.simulated();
  };
  if (needs.generator) {
    complete_device(experiment, "generator", spec.generator, "keysight-33500", needs.simulate, imaginary);
    check_generator(experiment, setup);
    tally(spec.generator);
  }
  for (const auto& [role, mount] :
       {std::pair{"input", &spec.input}, {"waveplate", &spec.waveplate}, {"polarizer", &spec.polarizer}}) {
    setup.wire_of_role[role] = mount->address.empty() || mount->simulated() ? role : mount->address;
    if (!mount->given && (mount == &spec.input || spec.camera.mosaic)) continue;
    complete_device(experiment, role, *mount, "elliptec-ell14", needs.simulate, imaginary);
    if (mount->turns()) tally(*mount);
  }
  check_wires(experiment, setup);
  check_camera(experiment, spec);
  if (needs.calibration) load_calibration_if_any(experiment, setup);
  return setup;
}

}  // namespace twistbench
