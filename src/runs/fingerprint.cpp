#include "src/runs/fingerprint.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <set>

#include "src/devices/user_command.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

std::string setting_of(const RunHeader& header, const std::string& key) {
  const auto found = header.fingerprint.find(key);
  return found == header.fingerprint.end() ? "absent" : found->second;
}

// The run may have moved to another computer, where the user's programs lie elsewhere.
std::string portable_setting(const RunHeader& header, const std::string& key) {
  const bool is_command = key.find(".command") != std::string::npos || key.find("_shutter") != std::string::npos;
  return is_command ? portable_word(setting_of(header, key), key.ends_with("[0]") || !key.ends_with(']'))
                    : setting_of(header, key);
}

std::set<std::string> changed_keys(const RunHeader& stored, const RunHeader& wanted) {
  std::set<std::string> keys;
  for (const RunHeader* header : {&stored, &wanted}) {
    for (const auto& [key, value] : header->fingerprint) {
      if (portable_setting(stored, key) != portable_setting(wanted, key)) keys.insert(key);
    }
  }
  return keys;
}

std::string simulated_devices(const RunHeader& header) {
  constexpr std::array kDevices{"generator", "input", "waveplate", "polarizer", "camera"};
  const std::string digits = setting_of(header, kSimulatedDevicesKey);
  std::vector<std::string> names;
  for (std::size_t d = 0; d < std::min(digits.size(), kDevices.size()); ++d) {
    if (digits[d] == '1') names.emplace_back(kDevices[d]);
  }
  return names.empty() ? "none" : "[" + join(names) + "]";
}

// A simulated camera draws the plate where `images` says that it is.
bool is_of_analysis(const std::string& key, const RunHeader& run) {
  return key.starts_with("analysis.") || (key.starts_with("images.") && !run.has_simulated_camera());
}

}  // namespace

std::optional<std::string> change_of_measurement(const RunHeader& stored, const RunHeader& wanted) {
  for (const std::string& key : changed_keys(stored, wanted)) {
    // Each point records whether it ran out of time.
    if (is_of_analysis(key, stored) || key == "sweep.settle_timeout_s") continue;
    if (key == kSimulatedDevicesKey) {
      return fmt::format("the simulated devices were {}, and are now {}", simulated_devices(stored),
                         simulated_devices(wanted));
    }
    return fmt::format("{} was {} and is now {}", key, setting_of(stored, key), setting_of(wanted, key));
  }
  return std::nullopt;
}

bool changes_analysis(const RunHeader& stored, const RunHeader& wanted) {
  return std::ranges::any_of(changed_keys(stored, wanted),
                             [&](const std::string& key) { return is_of_analysis(key, stored); });
}

}  // namespace twistbench
