#include "src/bench/calibration_file.hpp"

#include <fmt/core.h>

#include "src/experiment/fields.hpp"

namespace twistbench {

fs::path calibration_path(const Experiment& experiment, bool simulated) {
  fs::path path = experiment.bench.calibration;
  if (path.empty()) path = fs::path(experiment.file).replace_extension(".calibration.yaml");
  return simulated ? path.replace_extension(".simulated.yaml") : path;
}

std::string describe_mounting(const BenchSpec& bench) {
  const auto describe = [](const MountSpec& mount) {
    return mount.turns() ? fmt::format("zero_deg {:.6g} and direction {}", degrees(mount.zero), mount.direction)
                         : fmt::format("angle_deg {:.6g}", degrees(mount.fixed_angle));
  };
  return fmt::format("waveplate {}, polarizer {}", describe(bench.waveplate), describe(bench.polarizer));
}

Calibration load_calibration(const fs::path& file) {
  using namespace fields;
  const YamlNode root = load_yaml(file);
  Calibration calibration;
  read_map(root, {{"version", [](const YamlNode& node) { as_integer(node, {1, 1}); }},
                  {"date", text(calibration.date)},
                  {"mounting", text(calibration.mounting)},
                  {"simulated", flag(calibration.simulated)},
                  {"wavelength_nm", number(calibration.wavelength_nm, {200, 20000})},
                  {"waveplate_zero_deg", angle(calibration.waveplate_zero)},
                  {"retardance_deg", angle(calibration.retardance, {10, 170})},
                  {"polarizer_zero_deg", angle(calibration.polarizer_zero)},
                  {"assumed", texts(calibration.assumed)}});
  require_keys(root, {"version", "simulated", "waveplate_zero_deg", "retardance_deg"});
  return calibration;
}

void save_calibration(const Calibration& calibration, const fs::path& file) {
  YamlNode root;
  const auto put_angle = [&](const char* key, double angle) {
    root.ensure(key).set_scalar(fmt::format("{:.4f}", degrees(angle)));
  };
  root.ensure("version").set_scalar("1");
  root.ensure("date").set_scalar(calibration.date);
  root.ensure("mounting").set_scalar(calibration.mounting);
  root.ensure("simulated").set_scalar(calibration.simulated ? "true" : "false");
  if (calibration.wavelength_nm) root.ensure("wavelength_nm").set_scalar(fmt::format("{}", *calibration.wavelength_nm));
  put_angle("waveplate_zero_deg", calibration.waveplate_zero);
  put_angle("retardance_deg", calibration.retardance);
  if (calibration.polarizer_zero) put_angle("polarizer_zero_deg", *calibration.polarizer_zero);
  YamlNode& assumed = root.ensure("assumed");
  assumed.kind = YamlNode::Kind::kList;
  for (const std::string& text : calibration.assumed) assumed.children.emplace_back().set_scalar(text);
  // The calibration before this one may be all that old runs were checked against.
  if (fs::exists(file)) fs::copy_file(file, file.string() + ".previous", fs::copy_options::overwrite_existing);
  write_file(file, emit_yaml(root), Durability::kSynced);
}

}  // namespace twistbench
