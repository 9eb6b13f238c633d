#pragma once

#include <string>
#include <string_view>

namespace twistbench {

// A YAML file's text with one key, such as images.center_px, set to `value`, which is YAML on one line. The comments
// and the layout stay. A layout that cannot be edited in place, as with an alias on the way, is written afresh without
// them. Throws InputError if either text is no YAML.
std::string with_key_set(std::string bytes, std::string_view dotted_key, const std::string& value);

}  // namespace twistbench
