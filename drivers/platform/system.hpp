#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "drivers/errors.hpp"

// The little that the portable drivers need of the operating system.
namespace twistbench {

#ifdef _WIN32
using NativeHandle = std::intptr_t;
using SerialHandle = void*;
inline constexpr std::string_view kLibrarySuffix = ".dll";
#else
using NativeHandle = int;
using SerialHandle = int;
inline constexpr std::string_view kLibrarySuffix = ".so";
#endif

// A capture program that inherited a link would keep the instrument's only connection open.
void keep_from_children(NativeHandle handle);
// Keeps it from children too. False if another program has the port.
bool claim_serial_port(SerialHandle port);
void discard_serial_input(SerialHandle port);
// For the system's own number of the error.
Cause cause_of_unopened_port(int error);

// A function of a shared library, which stays loaded. Null if either is missing, and then `library_error` says why.
void* library_function(const std::string& library, const char* name);
std::string library_error();

// A shell pattern, in either letter case.
bool matches_pattern(const std::string& pattern, const std::string& text);

}  // namespace twistbench
