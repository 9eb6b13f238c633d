#pragma once

#include <string>

// The little that the portable drivers need of the operating system.
namespace twistbench {

using NativeHandle = int;

// A capture program that inherited a link would keep the instrument's only connection open.
void keep_from_children(NativeHandle handle);
// False if another program has the port.
bool claim_serial_port(NativeHandle port);
void discard_serial_input(NativeHandle port);
// A function of a shared library, which stays loaded. Null if either is missing.
void* library_function(const std::string& library, const char* name);

// A shell pattern, in either letter case.
bool matches_pattern(const std::string& pattern, const std::string& text);

}  // namespace twistbench
