#include "src/bench/bench.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analysis/errors.hpp"
#include "drivers/errors.hpp"
#include "drivers/platform/process.hpp"
#include "drivers/rotator/manual.hpp"
#include "src/bench/followers.hpp"
#include "src/bench/input_optic.hpp"
#include "src/bench/instrument_claim.hpp"
#include "src/platform/console.hpp"

namespace twistbench {

Bench::Bench(const BenchSetup& setup, AskPerson ask, TrafficLog log)
    : setup_(setup), ask_(std::move(ask)), log_(std::move(log)) {
  if (runs_in_real_time()) {
    clock_ = std::make_unique<RealClock>();
  } else {
    clock_ = std::make_unique<VirtualClock>();
  }
  if (setup.any_simulated) simulation_ = std::make_unique<SimulatedBench>(setup, *clock_);
  add_mount("input", setup.spec.input, simulated::Optic::kInput);
  add_mount("waveplate", setup.waveplate(), simulated::Optic::kWaveplate);
  add_mount("polarizer", setup.polarizer(), simulated::Optic::kPolarizer);
  if (const ShutterSpec& spec = setup.spec.shutter; spec.given)
    shutter_ =
        setup.models.kind_of<ShutterKind>(spec).driver(spec, address_of("shutter", spec), context_for("shutter", spec));
}

bool Bench::runs_in_real_time() const { return !setup_.all_simulated || setup_.simulation.real_time; }

DriverContext Bench::context_for(const std::string& role, const DeviceSpec& device) {
  return {role, clock_.get(), log_, device.timeout_s, device.retries, warn};
}

Address Bench::address_of(const std::string& role, const DeviceSpec& device) const {
  if (device.address.empty()) return {};
  return Address::parse(device.simulated() ? simulation_->addresses().at(role) : device.address);
}

void Bench::ask(const std::string& request) {
  if (log_) log_("person", Traffic::kSent, request);
  ask_(request);
  if (log_) log_("person", Traffic::kReceived, "done");
}

void Bench::claim(const std::string& role, const DeviceSpec& device) {
  if (!claims_[role]) claims_[role] = claim_instrument(role, device);
}

void Bench::claim_instruments() {
  claim("generator", setup_.spec.generator);
  claim("camera", setup_.spec.camera);
}

FunctionGenerator& Bench::generator() {
  if (generator_) return *generator_;
  const GeneratorSpec& spec = setup_.spec.generator;
  claim("generator", spec);
  generator_ = setup_.models.kind_of<GeneratorKind>(spec).driver(spec, address_of("generator", spec),
                                                                 context_for("generator", spec));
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
  const auto& kind = setup_.models.kind_of<MountKind>(spec);
  std::shared_ptr<Transport>& wire = wires_[setup_.wire_of_role.at(role)];
  if (!wire && !spec.address.empty()) wire = make_transport(address_of(role, spec), kind.serial);
  return kind.driver(wire, spec, context_for(role, spec));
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
  claim("camera", spec);
  const DriverContext context = context_for("camera", spec);
  const CameraSurroundings around{context, [this] { return (scratch_ = std::make_unique<ScratchFolder>())->path(); }};
  const auto& kind = setup_.models.kind_of<CameraKind>(spec);
  camera_ = camera_is_real() ? kind.driver(spec, around) : kind.simulator(spec, around, simulation_->sensor());
  const auto mount = [&](const char* role) { return mounts_.contains(role) ? &mounts_.at(role) : nullptr; };
  return polarimeter_.emplace(mount("waveplate"), mount("polarizer"), *camera_, context);
}

std::map<std::string, std::string> Bench::start_optics() {
  // A bridged mount may move as it starts, and the optics are another twistbench's if their camera is.
  claim("camera", setup_.spec.camera);
  std::map<std::string, std::string> identities;
  for (auto& [role, mount] : mounts_) identities[role] = mount.rotator().identify();
  identities["camera"] = polarimeter().camera().identify();
  if (std::string settings = polarimeter().camera().describe_settings(); !settings.empty())
    identities[kCameraSettings] = std::move(settings);
  if (shutter_) {
    identities["shutter"] = shutter_->identify();
    shutter_->set_open(true);
  }
  for (auto& [role, mount] : mounts_) mount.rotator().home();
  return identities;
}

void Bench::prepare_input(const InputState& input) {
  if (mounts_.contains("input")) {
    mounts_.at("input").turn_to(input_optic_angle(setup_.spec.input.optic, input));
  } else if (setup_.inputs.size() > 1 && input.label != input_in_place_) {
    if (camera_is_real()) ask("Prepare the input state " + input.label);
    if (simulation_) simulation_->table().set_source_state(setup_.simulation.input.value_or(input.vector));
  }
  input_in_place_ = input.label;
}

void Bench::set_beam_blocked(bool blocked) {
  constexpr double kShutterTimeoutS = 30;
  if (shutter_) shutter_->set_open(!blocked);
  if (!camera_is_real() && !setup_.spec.shutter.simulated()) simulation_->table().set_beam_blocked(blocked);
  if (shutter_ || !camera_is_real()) return;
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
