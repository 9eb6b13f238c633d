#pragma once

#include <string_view>

// The files of page/, which the build embeds.
namespace twistbench {

std::string_view page_style();
std::string_view page_explorer();
std::string_view page_scripts();

}  // namespace twistbench
