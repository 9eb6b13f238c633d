#include "src/platform/installation.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <stdexcept>

namespace twistbench {
namespace {

fs::path given_program_path;

fs::path locate(const char* from_build_folder, const char* from_installed_program, const fs::path& name) {
  const fs::path folder = program_path().parent_path();
  for (const fs::path& place : {folder / from_build_folder, folder / from_installed_program}) {
    if (fs::exists(place / name)) return fs::canonical(place) / name;
  }
  throw std::runtime_error(fmt::format("the installation is incomplete: {} is missing from {}", name.string(),
                                       (folder / from_installed_program).lexically_normal().string()));
}

}  // namespace

std::string_view program_version() { return TWISTBENCH_VERSION; }

fs::path program_path() { return given_program_path.empty() ? fs::read_symlink("/proc/self/exe") : given_program_path; }

void set_program_path(fs::path path) { given_program_path = std::move(path); }

fs::path data_folder() { return locate("data", TWISTBENCH_DATA_FROM_PROGRAM, "materials").parent_path(); }

bool has_module(const std::string& module) {
  const fs::path folder = program_path().parent_path();
  return fs::exists(folder / "modules" / (module + ".so")) ||
         fs::exists(folder / TWISTBENCH_MODULES_FROM_PROGRAM / (module + ".so"));
}

void* module_function(const std::string& module, const char* name) {
  const fs::path path = locate("modules", TWISTBENCH_MODULES_FROM_PROGRAM, module + ".so");
  void* library = ::dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* function = library != nullptr ? ::dlsym(library, name) : nullptr;
  if (function == nullptr) throw std::runtime_error(fmt::format("cannot load {}: {}", path.string(), ::dlerror()));
  return function;
}

}  // namespace twistbench
