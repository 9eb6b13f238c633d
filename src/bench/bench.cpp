#include "src/bench/bench.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "drivers/errors.hpp"
#include "drivers/generator/jds6600.hpp"
#include "drivers/process.hpp"
#include "drivers/rotator/elliptec.hpp"
#include "drivers/rotator/kinesis.hpp"
#include "drivers/rotator/manual.hpp"
#include "src/bench/cameras.hpp"
#include "src/bench/followers.hpp"
#include "src/bench/input_optic.hpp"
#include "src/system/console.hpp"

namespace twistbench {

Bench::Bench(const Experiment& experiment, const BenchSetup& setup, AskPerson ask, TrafficLog log)
    : experiment_(experiment), setup_(setup), ask_(std::move(ask)), log_(std::move(log)) {
  if (runs_in_real_time()) {
    clock_ = std::make_unique<RealClock>();
  } else {
    clock_ = std::make_unique<VirtualClock>();
  }
  if (setup.any_simulated) simulation_ = std::make_unique<SimulatedBench>(experiment, setup, *clock_);
  add_mount("input", setup.spec.input, simulated::Optic::kInput);
  add_mount("waveplate", setup.waveplate(), simulated::Optic::kWaveplate);
  add_mount("polarizer", setup.polarizer(), simulated::Optic::kPolarizer);
}

bool Bench::runs_in_real_time() const { return !setup_.all_simulated || experiment_.simulation.real_time; }

DriverContext Bench::context_for(const std::string& role, const DeviceSpec& device) {
  return {role, clock_.get(), log_, device.timeout_s, device.retries, warn};
}

Address Bench::address_of(const std::string& role, const DeviceSpec& device) const {
  return Address::parse(device.simulated() ? simulation_->addresses().at(role) : device.address);
}

void Bench::ask(const std::string& request) {
  if (log_) log_("person", Traffic::kSent, request);
  ask_(request);
  if (log_) log_("person", Traffic::kReceived, "done");
}

FunctionGenerator& Bench::generator() {
  if (generator_) return *generator_;
  const GeneratorSpec& spec = setup_.spec.generator;
  const Address address = address_of("generator", spec);
  if (spec.model == "jds6600") {
    generator_ = std::make_unique<Jds6600>(make_transport(address, Jds6600::kSerial, 0), spec.channel,
                                           context_for("generator", spec));
  } else {
    // Of the built-in models only the 33120A has a serial port, so `auto` tries its settings.
    ScpiDialect usual{};
    usual.serial = {9600, 2, false};
    usual.tcp_port = 5025;
    if (spec.model != "auto") usual = *std::ranges::find(setup_.dialects, spec.model, &ScpiDialect::name);
    const bool on_serial_line = address.kind == Address::Kind::kSerial || address.kind == Address::Kind::kUsbSerial;
    generator_ = std::make_unique<ScpiGenerator>(make_transport(address, usual.serial, usual.tcp_port), setup_.dialects,
                                                 ScpiOptions{spec.model, spec.channel, on_serial_line, spec.load},
                                                 context_for("generator", spec));
  }
  if (simulation_ && !spec.simulated())
    generator_ = std::make_unique<FollowedGenerator>(std::move(generator_), simulation_->table());
  return *generator_;
}

std::unique_ptr<Rotator> Bench::make_rotator(const std::string& role, const MountSpec& spec) {
  if (spec.manual()) {
    return std::make_unique<ManualRotator>([this, role, by_nobody = spec.simulated()](double angle) {
      const double dial = std::round(degrees(angle) * 100) / 100;
      if (!by_nobody)
        ask(fmt::format("Turn the {} to {:.6g}°", role == "input" ? "input optic" : role,
                        dial - 360 * std::floor(dial / 360)));
    });
  }
  const bool elliptec = spec.model == "elliptec-ell14";
  std::shared_ptr<Transport>& wire = wires_[setup_.wire_of_role.at(role)];
  if (!wire)
    wire = make_transport(address_of(role, spec), elliptec ? ElliptecRotator::kSerial : KinesisRotator::kSerial, 0);
  if (elliptec) return std::make_unique<ElliptecRotator>(wire, spec.bus_address, context_for(role, spec));
  return std::make_unique<KinesisRotator>(wire, spec.model == "thorlabs-k10cr1" ? kK10cr1 : kKdc101WithPrm1z8,
                                          context_for(role, spec));
}

void Bench::add_mount(const std::string& role, const MountSpec& spec, simulated::Optic optic) {
  if (!spec.turns()) return;
  std::unique_ptr<Rotator> rotator = make_rotator(role, spec);
  if (simulation_ && (spec.manual() || !spec.simulated()))
    rotator = std::make_unique<FollowedRotator>(std::move(rotator), simulation_->table(), optic);
  mounts_.try_emplace(role, std::move(rotator), spec.zero, spec.direction);
}

Polarimeter& Bench::polarimeter() {
  if (polarimeter_) return *polarimeter_;
  const CameraSpec& spec = setup_.spec.camera;
  const DriverContext context = context_for("camera", spec);
  if (spec.model == "command") scratch_ = std::make_unique<ScratchFolder>();
  const fs::path scratch = scratch_ ? scratch_->path() : fs::path();
  camera_ = camera_is_real()
                ? open_real_camera(spec, scratch, context)
                : open_simulated_camera(spec, *simulation_, experiment_.simulation.through_aravis, scratch, context);
  const auto mount = [&](const char* role) { return mounts_.contains(role) ? &mounts_.at(role) : nullptr; };
  return polarimeter_.emplace(mount("waveplate"), mount("polarizer"), *camera_, context);
}

std::map<std::string, std::string> Bench::start_optics() {
  std::map<std::string, std::string> identities;
  for (auto& [role, mount] : mounts_) identities[role] = mount.rotator().identify();
  identities["camera"] = polarimeter().camera().identify();
  if (std::string settings = polarimeter().camera().describe_settings(); !settings.empty())
    identities[kCameraSettings] = std::move(settings);
  for (auto& [role, mount] : mounts_) mount.rotator().home();
  return identities;
}

void Bench::prepare_input(const InputState& input) {
  if (mounts_.contains("input")) {
    mounts_.at("input").turn_to(input_optic_angle(experiment_, input));
  } else if (experiment_.inputs.size() > 1 && input.label != input_in_place_) {
    if (camera_is_real()) ask("Prepare the input state " + input.label);
    if (simulation_) simulation_->table().set_source_state(experiment_.simulation.input.value_or(input.vector));
  }
  input_in_place_ = input.label;
}

void Bench::set_beam_blocked(bool blocked) {
  constexpr double kShutterTimeoutS = 30;
  if (!camera_is_real()) {
    simulation_->table().set_beam_blocked(blocked);
    return;
  }
  const DarkSpec& dark = setup_.spec.dark;
  const std::vector<std::string>& shutter = blocked ? dark.close_shutter : dark.open_shutter;
  if (shutter.empty()) {
    ask(blocked ? "Block the beam for the dark frames" : "Unblock the beam");
    return;
  }
  if (log_) log_("shutter", Traffic::kSent, blocked ? "close" : "open");
  try {
    run_to_success(shutter, kShutterTimeoutS);
  } catch (const TransientError& error) {
    throw InstrumentError(std::string("shutter: ") + error.what());
  }
}

void Bench::set_sample_in_place(bool in_place) {
  if (!camera_is_real()) {
    simulation_->table().set_sample_in_place(in_place);
  } else if (!in_place) {
    ask("Take the sample out of the beam");
  }
}

void ask_on_console(const std::string& request) {
  show_status("");
  say(request + ", then press Enter.");
  if (!read_line()) {
    throw InputError(fmt::format(
        "nobody answered '{}': standard input has ended. To run unattended, see bench.dark and bench.input", request));
  }
}

}  // namespace twistbench
