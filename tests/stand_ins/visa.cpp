// A VISA library whose only resources are TCPIP0::127.0.0.1::PORT::SOCKET, so that it can forward to a simulator. Like
// a bus, it ends a reply without a line feed, and it hands over only a few bytes at a time.
#ifdef _WIN32
#include <winsock2.h>
#else
#include <arpa/inet.h>
#include <netinet/tcp.h>
#endif

#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "simulators/platform/ports.hpp"

using namespace twistbench::simulated;

namespace {

constexpr auto kNotFound = static_cast<std::int32_t>(0xBFFF0011);
constexpr auto kTimedOut = static_cast<std::int32_t>(0xBFFF0015);
constexpr auto kLinkLost = static_cast<std::int32_t>(0xBFFF00A6);
constexpr std::uint32_t kManager = 1U << 30;
int timeout_ms = 2000;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): VISA's names
extern "C" {

std::int32_t viOpenDefaultRM(std::uint32_t* manager) {
  *manager = kManager;
  return 0;
}

std::int32_t viOpen(std::uint32_t /*manager*/, const char* name, std::uint32_t /*mode*/, std::uint32_t /*timeout*/,
                    std::uint32_t* session) {
  constexpr std::string_view kStart = "TCPIP0::127.0.0.1::";
  if (!std::string_view(name).starts_with(kStart)) return kNotFound;
  sockaddr_in place{};
  place.sin_family = AF_INET;
  place.sin_port = htons(std::strtol(name + kStart.size(), nullptr, 10));
  place.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  const auto link = static_cast<Port>(::socket(AF_INET, SOCK_STREAM, 0));
  if (link < 0) return kNotFound;
  if (::connect(link, reinterpret_cast<const sockaddr*>(&place), sizeof place) != 0) {
    close_port(link);
    return kNotFound;
  }
  const int on = 1;
  ::setsockopt(link, IPPROTO_TCP, TCP_NODELAY, reinterpret_cast<const char*>(&on), sizeof on);
  *session = link;
  return 0;
}

std::int32_t viClose(std::uint32_t session) {
  if (session != kManager) close_port(static_cast<Port>(session));
  return 0;
}

std::int32_t viSetAttribute(std::uint32_t /*session*/, std::uint32_t attribute, std::uintptr_t value) {
  if (attribute == 0x3FFF001A) timeout_ms = static_cast<int>(value);
  return 0;
}

std::int32_t viWrite(std::uint32_t session, const char* bytes, std::uint32_t size, std::uint32_t* done) {
  write_all(static_cast<Port>(session), {bytes, size});
  *done = size;
  return 0;
}

std::int32_t viRead(std::uint32_t session, char* bytes, std::uint32_t /*size*/, std::uint32_t* done) {
  for (*done = 0; *done < 16; ++*done) {
    if (wait_for_input({static_cast<Port>(session)}, timeout_ms) == kNoPort) return kTimedOut;
    if (take_input(static_cast<Port>(session), {bytes + *done, 1}) != 1U) return kLinkLost;
    if (bytes[*done] == '\n') return 0;
  }
  return 0x3FFF0006;
}

std::int32_t viStatusDesc(std::uint32_t /*session*/, std::int32_t status, char* text) {
  std::strncpy(text, status == kNotFound ? "no such resource" : "the link has failed", 256);
  return 0;
}
}
// NOLINTEND(readability-identifier-naming)
