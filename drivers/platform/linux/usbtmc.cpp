#include "drivers/platform/usbtmc.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <linux/usb/tmc.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <utility>

#include "drivers/errors.hpp"
#include "drivers/stop.hpp"

namespace twistbench {
namespace {

// The kernel asks the instrument for a reply only inside read(), so poll() never sees one: the deadline is the driver's
// own timeout. Any other character device, a simulator's pseudo-terminal for one, is polled.
class UsbtmcTransport : public Transport {
 public:
  UsbtmcTransport(std::string path, DeviceControl control) : path_(std::move(path)), control_(std::move(control)) {}
  ~UsbtmcTransport() override { UsbtmcTransport::close(); }

  void open(const Deadline& /*deadline*/) override {
    descriptor_ = ::open(path_.c_str(), O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (descriptor_ < 0) fail("opening");
    struct stat status{};
    if (::fstat(descriptor_, &status) != 0 || !S_ISCHR(status.st_mode)) {
      close();
      throw SetupError(fmt::format("{} is not a USBTMC device", path_));
    }
    control_(descriptor_, USBTMC_IOCTL_CLEAR, nullptr);
  }

  void close() override {
    if (is_open()) ::close(std::exchange(descriptor_, -1));
  }
  bool is_open() const override { return descriptor_ >= 0; }

  void write(std::string_view bytes, const Deadline& deadline) override {
    set_timeout(deadline);
    if (::write(descriptor_, bytes.data(), bytes.size()) != std::ssize(bytes)) fail("writing to");
  }

  std::string read_some(const Deadline& deadline) override {
    if (deadline.passed()) return {};
    if (!set_timeout(deadline) && !wait_for_bytes(deadline)) return abandon_read();
    std::array<char, 4096> buffer{};
    const ssize_t count = ::read(descriptor_, buffer.data(), buffer.size());
    if (count > 0) {
      std::string bytes(buffer.data(), static_cast<std::size_t>(count));
      // A reply may end without a line feed.
      if (message_ended() && !bytes.ends_with('\n')) bytes += '\n';
      return bytes;
    }
    if (count < 0 && errno == ETIMEDOUT) return abandon_read();
    throw_if_stop_requested();
    fail("reading from");
  }

 private:
  bool message_ended() const {
    __u8 attributes = 0;
    return control_(descriptor_, USBTMC_IOCTL_MSG_IN_ATTR, &attributes) == 0 && (attributes & 1) != 0;
  }

  // The instrument holds on to a request that it has not answered, and would give the next reply to that one.
  std::string abandon_read() const {
    control_(descriptor_, USBTMC_IOCTL_ABORT_BULK_IN, nullptr);
    control_(descriptor_, USBTMC_IOCTL_CLEAR, nullptr);
    throw_if_stop_requested();
    return {};
  }
  bool set_timeout(const Deadline& deadline) const {
    constexpr double kKernelMinimumMs = 100;
    auto milliseconds = static_cast<__u32>(std::max(deadline.remaining() * 1000, kKernelMinimumMs));
    return control_(descriptor_, USBTMC_IOCTL_SET_TIMEOUT, &milliseconds) == 0;
  }

  bool wait_for_bytes(const Deadline& deadline) const {
    while (!deadline.passed()) {
      throw_if_stop_requested();
      pollfd request{descriptor_, POLLIN, 0};
      if (::poll(&request, 1, 1 + static_cast<int>(1000 * std::clamp(deadline.remaining(), 0.0, kStopLatencyS))) > 0)
        return true;
    }
    return false;
  }

  [[noreturn]] void fail(std::string_view action) {
    const std::error_code error(errno, std::generic_category());
    close();
    throw TransientError(fmt::format("{} {} failed: {}", action, path_, error.message()), cause_of(error));
  }

  std::string path_;
  DeviceControl control_;
  int descriptor_ = -1;
};

}  // namespace

std::shared_ptr<Transport> make_usbtmc_transport(std::string path, DeviceControl control) {
  if (!control)
    control = [](int descriptor, unsigned long request, void* argument) {
      return ::ioctl(descriptor, request, argument);
    };
  return std::make_shared<UsbtmcTransport>(std::move(path), std::move(control));
}

}  // namespace twistbench
