#include "drivers/transport/apt.hpp"

#include <algorithm>
#include <array>

namespace twistbench::apt {
namespace {

constexpr std::uint16_t kRequestInfo = 0x0005;
constexpr std::uint16_t kInfo = 0x0006;
constexpr std::uint16_t kNoFlashProgramming = 0x0018;
constexpr std::size_t kInfoBytes = 84;

// Any run of zeros looks like a header from source 0, so from there only these ids count.
bool is_controllers_message(std::uint32_t id) {
  constexpr std::array kIds{0x0006U, 0x0080U, 0x0081U, 0x0412U, 0x0415U, 0x042AU,
                            0x0442U, 0x0444U, 0x0464U, 0x0466U, 0x0481U, 0x0491U};
  return std::ranges::count(kIds, id) > 0;
}

}  // namespace

std::uint32_t little_endian(std::string_view bytes, std::size_t offset, int size) {
  std::uint32_t value = 0;
  for (int i = size - 1; i >= 0; --i) value = value << 8 | static_cast<std::uint8_t>(bytes[offset + i]);
  return value;
}

std::string header(std::uint16_t id, char first, char second, char destination) {
  return {static_cast<char>(id & 0xFF), static_cast<char>(id >> 8), first, second, destination, 0x01};
}

std::optional<std::string> cut_message(std::string& received) {
  for (; received.size() >= kHeaderBytes; received.erase(0, 1)) {
    const auto destination = static_cast<std::uint8_t>(received[4]);
    std::size_t payload = (destination & 0x80) != 0 ? little_endian(received, 2, 2) : 0;
    // A TDC001 may mark every message as having a payload. The 1 is then only its channel.
    if (payload == 1) payload = 0;
    // Some controllers leave the host's address at 0, or their own.
    const bool from_controller =
        received[5] == 0x50 || (received[5] == 0 && is_controllers_message(little_endian(received, 0, 2)));
    if ((destination & 0x7F) > 1 || !from_controller || payload > 255) continue;
    if (received.size() < kHeaderBytes + payload) break;
    std::string message = received.substr(0, kHeaderBytes + payload);
    received.erase(0, message.size());
    return message;
  }
  return std::nullopt;
}

Protocol protocol() {
  return {cut_message, {header(kNoFlashProgramming)}, header(kRequestInfo), [](std::string_view message) {
            return little_endian(message, 0, 2) == kInfo && message.size() >= kHeaderBytes + kInfoBytes;
          }};
}

}  // namespace twistbench::apt
