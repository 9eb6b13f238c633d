#pragma once

#include <optional>
#include <string_view>

namespace twistbench {

// A number with or without a unit, such as "4 kHz", in the unit that the key at `path` ends with. Nothing if it is no
// number, or if its unit measures something else.
std::optional<double> number_for_key(std::string_view text, std::string_view path, bool decimal_comma = false);

}  // namespace twistbench
