#include "drivers/platform/usbtmc.hpp"

#include <fcntl.h>
#include <linux/usb/tmc.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "support/catch.hpp"

namespace twistbench::testing {

TEST_CASE("USBTMC ends a reply at the end-of-message bit, and aborts a read that timed out") {
  const int master = ::posix_openpt(O_RDWR | O_NOCTTY);
  REQUIRE((::grantpt(master) == 0 && ::unlockpt(master) == 0));
  std::vector<unsigned long> requests;
  __u8 attributes = 0;
  const auto wire = make_usbtmc_transport(::ptsname(master), [&](int, unsigned long request, void* argument) {
    requests.push_back(request);
    if (request == USBTMC_IOCTL_MSG_IN_ATTR) *static_cast<__u8*>(argument) = attributes;
    return request == USBTMC_IOCTL_SET_TIMEOUT ? -1 : 0;
  });
  wire->open(Deadline(1));
  CHECK(wire->read_some(Deadline(0.01)).empty());
  CHECK(std::vector(requests.end() - 2, requests.end()) ==
        std::vector<unsigned long>{USBTMC_IOCTL_ABORT_BULK_IN, USBTMC_IOCTL_CLEAR});
  // The terminal hands over what precedes its end-of-file character, without a line feed.
  for (const char* expected : {"1.5", "1.5\n"}) {
    REQUIRE(::write(master, "1.5\x04", 4) == 4);
    CHECK(wire->read_some(Deadline(30)) == expected);
    attributes = 1;
  }
  ::close(master);
}

}  // namespace twistbench::testing
