#include "src/experiment/calibration_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "src/experiment/fields.hpp"
#include "src/limits.hpp"

namespace twistbench {

namespace {

Calibration read_calibration(const YamlNode& root) {
  using namespace fields;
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
  calibration.source = *root.file;
  return calibration;
}

}  // namespace

std::string describe(const Calibration& calibration) {
  std::string text = calibration.source + (calibration.date.empty() ? "" : " of " + calibration.date.substr(0, 10));
  text += fmt::format(" (waveplate zero {:.2f}°, retardance {:.2f}°", degrees(calibration.waveplate_zero),
                      degrees(calibration.retardance));
  if (calibration.polarizer_zero) text += fmt::format(", polarizer zero {:.2f}°", degrees(*calibration.polarizer_zero));
  return text + ")";
}

fs::path calibration_path(const CalibrationSpec& spec, bool simulated) {
  fs::path path = spec.file;
  return simulated && !path.string().ends_with(".simulated.yaml") ? path.replace_extension(".simulated.yaml") : path;
}

std::string describe_mounting(const BenchSpec& bench) {
  const auto describe = [](const MountSpec& mount) {
    return mount.turns() ? fmt::format("zero_deg {:.6g} and direction {}", degrees(mount.zero), mount.direction)
                         : fmt::format("angle_deg {:.6g}", degrees(mount.fixed_angle));
  };
  return fmt::format("waveplate {}, polarizer {}", describe(bench.waveplate), describe(bench.polarizer));
}

std::optional<Calibration> find_calibration(const CalibrationSpec& spec, bool simulated) {
  std::optional<Calibration> found;
  const fs::path file = calibration_path(spec, simulated);
  if (fs::exists(file) || (!simulated && spec.is_named)) found = load_calibration(file);
  if (spec.in_place) {
    Calibration own = read_calibration(*spec.in_place);
    if (own.simulated == simulated && (!found || found->date < own.date)) found = std::move(own);
  }
  return found;
}

std::vector<std::string> calibrations_beside(const CalibrationSpec& spec, bool simulated) {
  std::vector<std::string> names;
  std::error_code unreadable;
  for (const fs::path& file : fs::directory_iterator(fs::absolute(spec.file).parent_path(), unreadable)) {
    if (file.string().ends_with(simulated ? ".calibration.simulated.yaml" : ".calibration.yaml"))
      names.push_back(file.filename().string());
  }
  std::ranges::sort(names);
  return names;
}

Calibration load_calibration(const fs::path& file) { return read_calibration(load_yaml(file)); }

void write_calibration(const Calibration& calibration, YamlNode& root) {
  root.children.clear();
  const auto put_angle = [&](const char* key, double angle) {
    root.ensure(key).set_scalar(fmt::format("{:.4f}", degrees(angle)));
  };
  root.ensure("version").set_scalar("1");
  if (!calibration.date.empty()) root.ensure("date").set_scalar(calibration.date);
  if (!calibration.mounting.empty()) root.ensure("mounting").set_scalar(calibration.mounting);
  root.ensure("simulated").set_scalar(calibration.simulated ? "true" : "false");
  if (calibration.wavelength_nm) root.ensure("wavelength_nm").set_scalar(fmt::format("{}", *calibration.wavelength_nm));
  put_angle("waveplate_zero_deg", calibration.waveplate_zero);
  put_angle("retardance_deg", calibration.retardance);
  if (calibration.polarizer_zero) put_angle("polarizer_zero_deg", *calibration.polarizer_zero);
  YamlNode& assumed = root.ensure("assumed");
  assumed.kind = YamlNode::Kind::kList;
  for (const std::string& text : calibration.assumed) assumed.children.emplace_back().set_scalar(text);
}

void save_calibration(const Calibration& calibration, const fs::path& file) {
  YamlNode root;
  write_calibration(calibration, root);
  // The calibration before this one may be all that old runs were checked against.
  if (fs::exists(file)) write_file(file.string() + ".previous", read_file(file, kMaxWholeFileBytes));
  write_file(file, emit_yaml(root), Durability::kSynced);
}

}  // namespace twistbench
