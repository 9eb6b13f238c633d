#pragma once

#include <variant>

#include "drivers/rotator/rotator.hpp"
#include "drivers/shutter/shutter.hpp"
#include "simulators/instrument.hpp"
#include "simulators/mount_setup.hpp"
#include "simulators/shutters.hpp"
#include "src/devices/cameras.hpp"

// The one table of device models. The experiment's reader, the bench, the simulators, `init` and `check` all read it.
namespace twistbench {

struct GeneratorKind {
  std::function<std::unique_ptr<FunctionGenerator>(const GeneratorSpec&, const Address&, DriverContext)> driver;
  std::string simulator;                                // its name among the simulators
  std::vector<std::optional<AmplitudeRange>> channels;  // the range of each; absent until it has identified itself
};

// An optic without a motor has neither driver nor simulator.
struct MountKind {
  std::function<std::unique_ptr<Rotator>(std::shared_ptr<Transport>, const MountSpec&, DriverContext)> driver{};
  // Of all the mounts on one line.
  std::function<std::unique_ptr<simulated::Instrument>(std::vector<simulated::MountSetup>)> simulator{};
  SerialSettings serial{};
  double seconds_to_start = 0;
  double degrees_per_second = 0;
};

struct CameraKind {
  std::function<std::unique_ptr<Camera>(const CameraSpec&, const CameraSurroundings&)> driver;
  // The same driver, with the simulated table behind it.
  std::function<std::unique_ptr<Camera>(const CameraSpec&, const CameraSurroundings&, const SimulatedSensor&)>
      simulator;
};

struct ShutterKind {
  std::function<std::unique_ptr<Shutter>(const ShutterSpec&, const Address&, DriverContext)> driver;
  std::function<std::unique_ptr<simulated::Instrument>(simulated::ShutterSetup)> simulator{};
};

struct DeviceModel {
  std::string name;
  std::variant<GeneratorKind, MountKind, CameraKind, ShutterKind> kind;
  std::vector<std::string> own_keys{};  // that other models of its role refuse
  bool has_address = true;
  double timeout_s = DeviceSpec().timeout_s;

  bool takes(std::string_view key) const;
};

class DeviceModels {
 public:
  // Each SCPI dialect is a model of generator.
  explicit DeviceModels(const std::vector<ScpiDialect>& dialects = {});

  // Null if the role has no such model.
  template <class Kind>
  const DeviceModel* find(std::string_view name) const {
    for (const DeviceModel& model : models_) {
      if (model.name == name && std::holds_alternative<Kind>(model.kind)) return &model;
    }
    return nullptr;
  }
  // Of a device whose model has been checked.
  template <class Kind>
  const Kind& kind_of(const DeviceSpec& device) const {
    return std::get<Kind>(find<Kind>(device.model)->kind);
  }
  // With a key, only the models that take it.
  template <class Kind>
  std::vector<std::string> names(std::string_view key = {}) const {
    std::vector<std::string> all;
    for (const DeviceModel& model : models_) {
      if (std::holds_alternative<Kind>(model.kind) && (key.empty() || model.takes(key))) all.push_back(model.name);
    }
    return all;
  }

 private:
  std::vector<DeviceModel> models_;
};

// What a device that is simulated and names no model becomes.
inline constexpr const char* kUsualGenerator = "keysight-33500";
inline constexpr const char* kUsualMount = "elliptec-ell14";
inline constexpr const char* kUsualCamera = "genicam";
// It has no simulator of its own.
inline constexpr const char* kBridgeModel = "bridge";

}  // namespace twistbench
