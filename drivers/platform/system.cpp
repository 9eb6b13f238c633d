#include "drivers/platform/system.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <termios.h>

namespace twistbench {

void keep_from_children(NativeHandle handle) { ::fcntl(handle, F_SETFD, FD_CLOEXEC); }

bool claim_serial_port(NativeHandle port) { return ::flock(port, LOCK_EX | LOCK_NB) == 0; }

void discard_serial_input(NativeHandle port) { ::tcflush(port, TCIFLUSH); }

void* library_function(const std::string& library, const char* name) {
  void* loaded = ::dlopen(library.c_str(), RTLD_LAZY | RTLD_LOCAL);
  return loaded != nullptr ? ::dlsym(loaded, name) : nullptr;
}

bool matches_pattern(const std::string& pattern, const std::string& text) {
  return ::fnmatch(pattern.c_str(), text.c_str(), FNM_CASEFOLD) == 0;
}

}  // namespace twistbench
