#include "drivers/context.hpp"

#include <fmt/core.h>

namespace twistbench {

std::string escape_bytes(std::string_view bytes) {
  std::string text;
  for (const char byte : bytes) {
    switch (byte) {
      case '\r': text += "\\r"; break;
      case '\n': text += "\\n"; break;
      case '\\': text += "\\\\"; break;
      default:
        text += byte >= ' ' && byte <= '~' ? std::string(1, byte)
                                           : fmt::format("\\x{:02X}", static_cast<unsigned char>(byte));
    }
  }
  return text;
}

}  // namespace twistbench
