#pragma once

#include <cstdint>

#include "drivers/transport/dialogue.hpp"

// The framing that Thorlabs' motion controllers share.
namespace twistbench::apt {

inline constexpr std::size_t kHeaderBytes = 6;
inline constexpr std::uint16_t kRequestStatusBits = 0x0429;

std::uint32_t little_endian(std::string_view bytes, std::size_t offset, int size);
std::string header(std::uint16_t id, char first = 0, char second = 0, char destination = 0x50);

// A message is six bytes, and as many more as its header says. Bytes that start none are skipped.
std::optional<std::string> cut_message(std::string& received);

Protocol protocol();

}  // namespace twistbench::apt
