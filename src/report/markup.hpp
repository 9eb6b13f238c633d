#pragma once

#include <string>
#include <string_view>

namespace twistbench {

// Any text as HTML or SVG text, safe in an attribute too.
std::string escape_markup(std::string_view text);

std::string base64(std::string_view bytes);

}  // namespace twistbench
