#pragma once

#include <string_view>

// What console.cpp needs of each system.
namespace twistbench {

// To standard output. False, with errno set, if it fails.
bool write_data(std::string_view text);
// To standard error. Failures are ignored: with nowhere to write, there is nowhere to report that either.
void write_message(std::string_view text);
// 0 if that is unknown.
int terminal_columns();

}  // namespace twistbench
