#include "src/bench/instrument_claim.hpp"

#include <fmt/format.h>

#include <regex>

#include "drivers/errors.hpp"
#include "src/text/text.hpp"

namespace twistbench {

std::unique_ptr<FileHandle> claim_instrument(const std::string& role, const DeviceSpec& device) {
  if (device.simulated()) return nullptr;
  // One instrument, however its address is spelled. Simulators on this computer differ in nothing but their ports.
  static const std::regex usual_port(R"(:(5025|5024|5555|1234)\b)");
  std::string name =
      device.address.empty() ? join(device.command, " ") : std::regex_replace(fold(device.address), usual_port, "");
  if (const std::size_t at = name.find("localhost"); at != std::string::npos) name.replace(at, 9, "127.0.0.1");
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
