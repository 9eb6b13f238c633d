#include "src/bench/instrument_claim.hpp"

#include <fmt/format.h>

#include <regex>

#include "drivers/errors.hpp"
#include "src/devices/user_command.hpp"
#include "src/text/text.hpp"

namespace twistbench {
namespace {

// One name for an instrument, however its address or its command is spelled.
std::string instrument_name(const std::string& role, const DeviceSpec& device) {
  // One program may drive a device for each role.
  if (device.address.empty()) return fmt::format("the {} of {}", role, join(command_identity(device.command), " "));
  // Simulators on this computer differ in nothing but their ports.
  static const std::regex usual_port(R"(:(5025|5024|5555|1234)\b)");
  std::string name = std::regex_replace(fold(device.address), usual_port, "");
  if (const std::size_t at = name.find("localhost"); at != std::string::npos) name.replace(at, 9, "127.0.0.1");
  return name;
}

}  // namespace

std::unique_ptr<FileHandle> claim_instrument(const std::string& role, const DeviceSpec& device) {
  if (device.simulated()) return nullptr;
  const std::string name = instrument_name(role, device);
  const fs::path path =
      shared_scratch_folder() / fmt::format("twistbench-{:016x}.lock", std::hash<std::string>()(name));
  auto lock =
      std::make_unique<FileHandle>(path, fs::exists(path) ? FileHandle::Mode::kRead : FileHandle::Mode::kAppend);
  if (!lock->try_lock())
    throw InstrumentError(fmt::format("{}: another twistbench is using {}; stop that one first", role, name),
                          Cause::kInUse);
  return lock;
}

}  // namespace twistbench
