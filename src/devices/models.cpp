#include "src/devices/models.hpp"

#include <algorithm>

#include "drivers/bridge/bridged_devices.hpp"
#include "drivers/generator/fy6900.hpp"
#include "drivers/generator/jds6600.hpp"
#include "drivers/generator/lcc25.hpp"
#include "drivers/rotator/elliptec.hpp"
#include "drivers/rotator/kinesis.hpp"
#include "drivers/shutter/thorlabs_shutters.hpp"
#include "simulators/elliptec_bus.hpp"
#include "simulators/kinesis_mount.hpp"

namespace twistbench {
namespace {

GeneratorKind scpi_generator(const std::vector<ScpiDialect>& dialects, SerialSettings serial,
                             const std::vector<int>& tcp_ports) {
  return {[=](const GeneratorSpec& spec, const Address& address, DriverContext context) {
            const bool on_serial_line =
                !address.gpib && (address.kind == Address::Kind::kSerial || address.kind == Address::Kind::kUsbSerial);
            return std::make_unique<ScpiGenerator>(make_transport(address, serial, tcp_ports), dialects,
                                                   ScpiOptions{spec.model, spec.channel, on_serial_line, spec.load},
                                                   std::move(context));
          },
          kUsualGenerator,
          {std::nullopt, std::nullopt}};
}

GeneratorKind jds6600() {
  return {[](const GeneratorSpec& spec, const Address& address, DriverContext context) {
            return std::make_unique<Jds6600>(make_transport(address, Jds6600::kSerial), spec.channel,
                                             std::move(context));
          },
          "jds6600",
          {Jds6600::kRange, Jds6600::kRange}};
}

GeneratorKind fy6900() {
  return {[](const GeneratorSpec& spec, const Address& address, DriverContext context) {
            return std::make_unique<Fy6900>(make_transport(address, Fy6900::kSerial), spec.channel, std::move(context));
          },
          "fy6900",
          {Fy6900::kRange, Fy6900::kRange}};
}

GeneratorKind lcc25() {
  return {[](const GeneratorSpec&, const Address& address, DriverContext context) {
            return std::make_unique<Lcc25>(make_transport(address, Lcc25::kSerial), std::move(context));
          },
          "thorlabs-lcc25",
          {Lcc25::kRange}};
}

ShutterKind sc10() {
  return {[](const ShutterSpec&, const Address& address, DriverContext context) {
            return std::make_unique<Sc10>(make_transport(address, Sc10::kSerial), std::move(context));
          },
          simulated::make_sc10};
}

ShutterKind mff101() {
  return {[](const ShutterSpec& spec, const Address& address, DriverContext context) {
            return std::make_unique<Mff101>(make_transport(address, Mff101::kSerial), spec.open_position,
                                            std::move(context));
          },
          simulated::make_mff101};
}

MountKind elliptec() {
  return {[](std::shared_ptr<Transport> wire, const MountSpec& spec, DriverContext context) {
            return std::make_unique<ElliptecRotator>(std::move(wire), spec.bus_address, std::move(context));
          },
          simulated::make_elliptec_bus, ElliptecRotator::kSerial, 0.3, 560};
}

MountKind kinesis(KinesisStage stage, simulated::KinesisModel model) {
  return {[=](std::shared_ptr<Transport> wire, const MountSpec&, DriverContext context) {
            return std::make_unique<KinesisRotator>(std::move(wire), stage, std::move(context));
          },
          [=](const std::vector<simulated::MountSetup>& line) { return make_kinesis_mount(model, line.front()); },
          KinesisRotator::kSerial, 0.1, 15};
}

}  // namespace

bool DeviceModel::takes(std::string_view key) const { return std::ranges::count(own_keys, key) > 0; }

DeviceModels::DeviceModels(const std::vector<ScpiDialect>& dialects)
    : models_{// Of the built-in dialects only the 33120A has a serial port, so `auto` tries its settings.
              {"auto", scpi_generator(dialects, {9600, 2, false}, {5025, 5555})},
              {"jds6600", jds6600()},
              {"fy6900", fy6900()},
              {"thorlabs-lcc25", lcc25()},
              {"thorlabs-sc10", sc10()},
              {"thorlabs-mff101", mff101(), {"open_position"}},
              {"elliptec-ell14", elliptec(), {"bus_address"}},
              {"thorlabs-k10cr1", kinesis(kK10cr1, simulated::KinesisModel::kK10cr1)},
              {"thorlabs-kdc101", kinesis(kKdc101WithPrm1z8, simulated::KinesisModel::kKdc101)},
              {"manual", MountKind{}, {}, false},
              {"fixed", MountKind{}, {"angle_deg"}, false},
              {"none", MountKind{}, {}, false},
              {"genicam", CameraKind{open_genicam_camera, simulate_genicam_camera}, {"pixel_format"}},
              {"v4l2", CameraKind{open_v4l2_camera, simulate_v4l2_camera}, {"size_px"}},
              {"command", CameraKind{open_command_camera, simulate_command_camera}, {"command"}, false, 30}} {
  const auto add_bridge = [&](decltype(DeviceModel::kind) kind, double timeout_s) {
    models_.push_back({kBridgeModel, std::move(kind), {"command"}, false, timeout_s});
  };
  add_bridge(GeneratorKind{[](const GeneratorSpec& spec, const Address&, DriverContext context) {
                             return bridged_generator(spec.command, std::move(context));
                           },
                           kUsualGenerator,
                           {kBridgedRange}},
             10);
  add_bridge(MountKind{[](const std::shared_ptr<Transport>&, const MountSpec& spec, DriverContext context) {
                         return bridged_rotator(spec.command, std::move(context));
                       },
                       {},
                       {},
                       0.3,
                       30},
             60);
  add_bridge(CameraKind{[](const CameraSpec& spec, const CameraSurroundings& around) {
                          return bridged_camera(spec.command, around.context);
                        },
                        {}},
             10);
  add_bridge(ShutterKind{[](const DeviceSpec& spec, const Address&, DriverContext context) {
               return bridged_shutter(spec.command, std::move(context));
             }},
             10);
  for (const ScpiDialect& dialect : dialects) {
    GeneratorKind kind{scpi_generator(dialects, dialect.serial, dialect.tcp_ports).driver, dialect.name, {}};
    for (int channel = 1; channel <= std::ssize(dialect.channels); ++channel)
      kind.channels.emplace_back(dialect.range_of(channel));
    models_.push_back({dialect.name, std::move(kind)});
  }
}

}  // namespace twistbench
