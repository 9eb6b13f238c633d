#include "src/platform/installation.hpp"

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

std::string file_of(const std::string& module) { return module + std::string(kLibrarySuffix); }

}  // namespace

std::string_view program_version() { return TWISTBENCH_VERSION; }

fs::path program_path() { return given_program_path.empty() ? running_executable() : given_program_path; }

fs::path twistbench_program() {
  return program_path().replace_filename("twistbench").replace_extension(program_path().extension());
}

void set_program_path(fs::path path) { given_program_path = std::move(path); }

fs::path data_folder() { return locate("data", TWISTBENCH_DATA_FROM_PROGRAM, "materials").parent_path(); }

bool has_module(const std::string& module) {
  const fs::path folder = program_path().parent_path();
  return fs::exists(folder / "modules" / file_of(module)) ||
         fs::exists(folder / TWISTBENCH_MODULES_FROM_PROGRAM / file_of(module));
}

void* module_function(const std::string& module, const char* name) {
  const fs::path path = locate("modules", TWISTBENCH_MODULES_FROM_PROGRAM, file_of(module));
  void* function = library_function(path.string(), name);
  if (function == nullptr) throw std::runtime_error(fmt::format("cannot load {}: {}", path.string(), library_error()));
  return function;
}

}  // namespace twistbench
