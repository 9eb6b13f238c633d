#include "drivers/platform/system.hpp"

#include <dlfcn.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <termios.h>

namespace twistbench {

void keep_from_children(NativeHandle handle) { ::fcntl(handle, F_SETFD, FD_CLOEXEC); }

bool claim_serial_port(SerialHandle port) {
  keep_from_children(port);
  return ::flock(port, LOCK_EX | LOCK_NB) == 0;
}

void discard_serial_input(SerialHandle port) { ::tcflush(port, TCIFLUSH); }

Cause cause_of_unopened_port(int error) { return cause_of({error, std::generic_category()}); }

void* library_function(const std::string& library, const char* name) {
  void* loaded = ::dlopen(library.c_str(), RTLD_LAZY | RTLD_LOCAL);
  return loaded != nullptr ? ::dlsym(loaded, name) : nullptr;
}

std::string library_error() {
  const char* reason = ::dlerror();
  return reason != nullptr ? reason : "";
}

bool matches_pattern(const std::string& pattern, const std::string& text) {
  return ::fnmatch(pattern.c_str(), text.c_str(), FNM_CASEFOLD) == 0;
}

}  // namespace twistbench
