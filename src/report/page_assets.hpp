#pragma once

#include <string_view>

// The files of page/, which the build embeds.
namespace twistbench {

std::string_view page_style();
std::string_view page_explorer();
std::string_view page_scripts();
// The whole page of the live view, which draws with some of the same scripts.
std::string_view live_page();
// Gives each figure the buttons that save it. The other scripts need it first.
std::string_view page_saving_script();
// Says so if the sweep that wrote the page has fallen silent.
std::string_view page_overdue_script();

}  // namespace twistbench
