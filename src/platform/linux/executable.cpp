#include "src/platform/installation.hpp"

namespace twistbench {

fs::path running_executable() { return fs::read_symlink("/proc/self/exe"); }

}  // namespace twistbench
