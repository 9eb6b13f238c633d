#include "drivers/transport/visa.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "drivers/errors.hpp"
#include "drivers/platform/system.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

using Handle = std::uint32_t;
using Status = std::int32_t;

constexpr std::uint32_t kTimeoutMs = 0x3FFF001A;
constexpr std::uint32_t kEndCharacter = 0x3FFF0018;
constexpr std::uint32_t kEndCharacterEnabled = 0x3FFF0038;
constexpr std::uint32_t kInterfaceType = 0x3FFF0171;
constexpr std::uint16_t kSerialInterface = 4;
constexpr Status kBufferFull = 0x3FFF0006;
constexpr auto kTimedOut = static_cast<Status>(0xBFFF0015);

[[noreturn]] void refuse_serial_port(const std::string& resource) {
  throw SetupError(
      fmt::format("visa://{} is a serial port, which VISA would open without this model's baud rate and stop bits; "
                  "use serial://COM3 or serial:///dev/ttyUSB0, with your own port's name",
                  resource));
}

std::string find_visa_library() {
  const char* named = std::getenv("TWISTBENCH_VISA_LIBRARY");
  std::vector<std::string> names{"libvisa.so",     "libvisa.so.0", "librsvisa.so",
                                 "libktvisa32.so", "visa64.dll",   "visa32.dll"};
  std::erase_if(names, [](const std::string& name) { return name.find(kLibrarySuffix) == std::string::npos; });
  if (named != nullptr) names = {named};
  for (const std::string& name : names) {
    if (library_function(name, "viOpenDefaultRM") != nullptr) return name;
  }
  throw SetupError(
      fmt::format("a visa:// address needs a VISA library, but {} could not be loaded; install the one of your "
                  "instrument's maker, or name its file in TWISTBENCH_VISA_LIBRARY",
                  names.front()));
}

class VisaTransport : public Transport {
 public:
  explicit VisaTransport(std::string resource) : resource_(std::move(resource)) {}
  ~VisaTransport() override {
    if (manager_ != 0) call("viClose", manager_);
  }
  VisaTransport(const VisaTransport&) = delete;
  VisaTransport& operator=(const VisaTransport&) = delete;

  void open(const Deadline& deadline) override {
    if (library_.empty()) library_ = find_visa_library();
    if (manager_ == 0) require("starting VISA for", call("viOpenDefaultRM", &manager_));
    require("opening",
            call("viOpen", manager_, resource_.c_str(), std::uint32_t{0}, milliseconds(deadline), &session_));
    // An alias does not show what it stands for.
    if (std::uint16_t type = 0;
        call("viGetAttribute", session_, kInterfaceType, &type) >= 0 && type == kSerialInterface) {
      close();
      refuse_serial_port(resource_);
    }
    set(kEndCharacter, '\n');
    set(kEndCharacterEnabled, 1);
    // An answer that its last user never fetched would otherwise come first. Not every link can be cleared.
    set(kTimeoutMs, milliseconds(deadline));
    call("viClear", session_);
  }

  void close() override {
    if (session_ != 0) call("viClose", session_);
    session_ = 0;
  }
  bool is_open() const override { return session_ != 0; }

  void write(std::string_view bytes, const Deadline& deadline) override {
    set(kTimeoutMs, milliseconds(deadline));
    for (std::uint32_t done = 0; !bytes.empty(); bytes.remove_prefix(done)) {
      const Status status = call("viWrite", session_, bytes.data(), static_cast<std::uint32_t>(bytes.size()), &done);
      require("writing to", status >= 0 && (done == 0 || done > bytes.size()) ? kTimedOut : status);
    }
  }

  // In one wait, since a GPIB read that times out is an error to the instrument.
  std::string read_some(const Deadline& deadline) override {
    throw_if_stop_requested();
    std::array<char, 1024> buffer{};
    std::uint32_t count = 0;
    set(kTimeoutMs, milliseconds(deadline));
    const Status status = call("viRead", session_, buffer.data(), static_cast<std::uint32_t>(buffer.size()), &count);
    if (status != kTimedOut) require("reading from", status);
    std::string bytes(buffer.data(), std::min<std::size_t>(count, buffer.size()));
    // The bus can end a message without any character.
    if (status >= 0 && status != kBufferFull && !bytes.ends_with('\n')) bytes += '\n';
    return bytes;
  }

 private:
  static std::uint32_t milliseconds(const Deadline& deadline) {
    return static_cast<std::uint32_t>(std::max(1000 * deadline.remaining(), 0.0) + 1);
  }

  template <class... Arguments>
  Status call(const char* name, Arguments... arguments) const {
    const auto function = reinterpret_cast<Status (*)(Arguments...)>(library_function(library_, name));
    return function != nullptr ? function(arguments...) : -1;
  }

  void set(std::uint32_t attribute, std::uintptr_t value) const { call("viSetAttribute", session_, attribute, value); }

  void require(const char* action, Status status) {
    if (status >= 0) return;
    std::array<char, 257> description{};
    call("viStatusDesc", manager_, status, description.data());
    close();
    throw TransientError(fmt::format("{} {} failed: {} ({:#x})", action, resource_, description.data(),
                                     static_cast<std::uint32_t>(status)),
                         Cause::kUnreachable);
  }

  std::string resource_;
  std::string library_;
  Handle manager_ = 0;
  Handle session_ = 0;
};

}  // namespace

void require_no_serial_port(const std::string& resource) {
  for (const char* pattern : {"ASRL*", "*/ASRL*", "COM[0-9]", "COM[0-9][0-9]"}) {
    if (matches_pattern(pattern, resource)) refuse_serial_port(resource);
  }
}

std::shared_ptr<Transport> make_visa_transport(std::string resource) {
  require_no_serial_port(resource);
  return std::make_shared<VisaTransport>(std::move(resource));
}

}  // namespace twistbench
