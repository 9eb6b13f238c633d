#include "src/bench/bench_setup.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/errors.hpp"
#include "drivers/camera/command_camera.hpp"
#include "drivers/errors.hpp"
#include "drivers/transport/visa.hpp"
#include "src/text/key_error.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// A device that the file leaves out is simulated if the camera is, since nothing real could be measured anyway.
template <class Kind>
void complete_device(const DeviceModels& models, const std::string& role, DeviceSpec& device, const char* usual_model,
                     bool simulate, bool simulate_if_absent) {
  const std::string key = "bench." + role;
  if (!device.given && !simulate && !simulate_if_absent) {
    refuse_key(key, "missing; describe the device, or use --simulate");
  }
  if (simulate || !device.given) device.address = kSimulatedAddress;
  device.given = true;
  if ((device.model.empty() || device.model == kBridgeModel) && device.simulated()) device.model = usual_model;
  if (device.model.empty())
    refuse_key(key + ".model", fmt::format("missing; expected a model such as {}", usual_model));
  const DeviceModel* model = models.find<Kind>(device.model);
  if (model == nullptr)
    refuse_key(key + ".model",
               fmt::format("expected one of: {}, found '{}'", join(models.names<Kind>()), device.model));
  if (device.address.empty() && model->has_address)
    refuse_key(key + ".address", "missing; expected its address, or simulated");
  // Not while the file is read, since a stored run that has such an address must still open.
  if (!device.address.starts_with("visa://")) return;
  try {
    require_no_serial_port(Address::parse(device.address).target);
  } catch (const SetupError& error) {
    refuse_key(key + ".address", error.what());
  }
}

void check_generator(const BenchSetup& setup) {
  const GeneratorSpec& generator = setup.spec.generator;
  if (generator.channel > std::ssize(setup.models.kind_of<GeneratorKind>(generator).channels)) {
    refuse_key("bench.generator.channel", fmt::format("a {} has no channel {}", generator.model, generator.channel));
  }
  if (!generator.max_vpp && !generator.simulated()) {
    refuse_key("bench.generator.max_vpp",
               "missing; a real generator needs the highest peak-to-peak voltage that the cell may see");
  }
}

void check_wires(const BenchSetup& setup) {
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
      if (setup.models.find<MountKind>(mount.model)->takes("bus_address") && other.model == mount.model &&
          mount.bus_address != other.bus_address)
        continue;
      refuse_key("bench." + mounts[i].first + ".address",
                 fmt::format("the {} has it too; only ELL14 mounts share a line, each with its own bus_address",
                             mounts[j].first));
    }
  }
}

void check_camera(const BenchSetup& setup) {
  const BenchSpec& spec = setup.spec;
  const CameraSpec& camera = spec.camera;
  if (camera.model != kBridgeModel && setup.models.find<CameraKind>(camera.model)->takes("command") &&
      !camera.simulated())
    CommandCamera::require_valid(camera.command);
  if (camera.mosaic && spec.polarizer.present())
    refuse_key("bench.polarizer", "a mosaic camera is its own polarizer; leave this out");
  if (!spec.dark.stored_file.empty() && camera.exposure_s != spec.dark.stored_exposure_s) {
    refuse_key("bench.dark.exposure_ms", "a stored dark needs bench.camera.exposure_ms set to the same value");
  }
}

void load_calibration_if_any(BenchSetup& setup) {
  const bool simulated = setup.spec.camera.simulated();
  setup.calibration = find_calibration(setup.spec.calibration, simulated);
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
  if (calibration.wavelength_nm && setup.wavelength_nm &&
      std::abs(*calibration.wavelength_nm - *setup.wavelength_nm) > 1) {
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
  return models.kind_of<GeneratorKind>(spec.generator).channels.at(spec.generator.channel - 1);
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

BenchSetup resolve_bench(BenchOptions options, const BenchNeeds& needs) {
  BenchSetup setup(std::move(options));
  BenchSpec& spec = setup.spec;
  complete_device<CameraKind>(setup.models, "camera", spec.camera, kUsualCamera, needs.simulate, false);
  const bool imaginary = spec.camera.simulated();
  setup.all_simulated = setup.any_simulated = imaginary;
  const auto tally = [&](const DeviceSpec& device) {
    setup.all_simulated = setup.all_simulated && device.simulated();
    setup.any_simulated = setup.any_simulated || device.simulated();
  };
  if (needs.generator) {
    complete_device<GeneratorKind>(setup.models, "generator", spec.generator, kUsualGenerator, needs.simulate,
                                   imaginary);
    check_generator(setup);
    tally(spec.generator);
  }
  for (const auto& [role, mount] :
       {std::pair{"input", &spec.input}, {"waveplate", &spec.waveplate}, {"polarizer", &spec.polarizer}}) {
    setup.wire_of_role[role] = mount->address.empty() || mount->simulated() ? role : mount->address;
    if (!mount->given && (mount == &spec.input || spec.camera.mosaic)) continue;
    complete_device<MountKind>(setup.models, role, *mount, kUsualMount, needs.simulate, imaginary);
    if (mount->turns()) tally(*mount);
  }
  if (spec.shutter.model == kBridgeModel && (needs.simulate || spec.shutter.simulated())) spec.shutter = {};
  if (spec.shutter.given) {
    complete_device<ShutterKind>(setup.models, "shutter", spec.shutter, "", needs.simulate, false);
    tally(spec.shutter);
  }
  check_wires(setup);
  check_camera(setup);
  if (needs.calibration) load_calibration_if_any(setup);
  return setup;
}

}  // namespace twistbench
